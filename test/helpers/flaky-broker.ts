import { Outbox } from '../../src/remote/mqtt/outbox.js';
import { CommandDispatcher } from '../../src/station/commands/dispatcher.js';

/**
 * A model of a broker that comes and goes, in front of the real command desk and outbox. While it is away commands
 * pile up, and on its return each is delivered late, and twice.
 */
export class FlakyBroker {
  #present = true;
  #held = [];
  #effects = new Map();
  #outbox = new Outbox();
  #raised = 0;
  #heard = 0;

  constructor({ clock, controller }, expiryMs, demand) {
    Object.assign(this, { clock, expiryMs, demand });
    this.desk = new CommandDispatcher(({ id }) => {
      const { effect, expiresMs, isStop, times } = this.#effects.get(id);
      this.#effects.get(id).times++;
      this.breach ??=
        times > 0
          ? 'a command acted twice'
          : !isStop && clock.utcMs() > expiresMs
            ? 'an expired command acted'
            : undefined;
      effect();
    }, clock);
    controller.noticed.on(() => this.#outbox.add({ topic: 'event', payload: String(this.#raised++) }));
    this.set(true);
  }

  /** The desk sees a `stop` or a `park`; what the command really does is `effect`. */
  publish(effect, isStop) {
    const [id, expiresMs] = [this.#effects.size + 1, this.clock.utcMs() + this.expiryMs];
    this.#effects.set(id, { effect, expiresMs, isStop, times: 0 });
    const command = { id, type: isStop ? 'stop' : 'park', expires: new Date(expiresMs).toISOString() };
    if (this.#present) this.desk.execute(command);
    else this.#held.push(command);
  }

  set(present) {
    this.#present = present;
    if (!present) return this.#outbox.close();
    this.#outbox.open(({ payload }, done) => {
      if (Number(payload) !== this.#heard++) this.breach ??= 'events arrived out of order';
      done(true);
    });
    const held = this.#held.splice(0);
    for (const command of [...held, ...held]) this.desk.execute(command);
    const stopLost = held.some(({ id, type }) => type === 'stop' && this.#effects.get(id).times === 0);
    this.demand(
      !this.breach && !stopLost && this.#heard === this.#raised,
      this.breach ?? 'a stop or an event was lost',
    );
  }
}
