import { type Actor, createActor } from 'xstate';
import type { ChartEvent, Effects, Notice } from '../../state-machines/antenna/setup.js';
import { modeNameOf, ordersOf, antennaChart, type AntennaSnapshot } from '../../state-machines/antenna/chart.js';
import { every } from '../control/clock.js';
import type { Fault } from '../contract/faults.js';
import { ControlLoop, type LoopParts, type Measurement } from '../control/loop.js';
import { delaysMs, TICK_MS } from '../control/settings.js';
import type { Condition, Orders, Request, Supervisor } from '../control/signals.js';
import type { Observer } from '../geometry/observer.js';
import { messageOf } from '../support/errors.js';
import { Emitter } from '../support/emitter.js';

export interface ControllerParts extends LoopParts {
  plan: Effects['plan'];
  encoderZeroDeg?: number;
  clockTrusted?: boolean;
}

export type ControllerNotice = Notice | Extract<ChartEvent, { type: 'CLOCK_STEPPED' }>;

/** The statechart and the control loop, joined. It is the same whichever ports and clock it is given. */
export class Controller implements Supervisor {
  orders: Orders;
  snapshot: AntennaSnapshot;
  /** True while the transmit line is on. */
  transmitting = false;
  /** The ticks that have run to their end. */
  ticks = 0;
  readonly changed = new Emitter<void>();
  readonly noticed = new Emitter<ControllerNotice>();
  readonly #actor: Actor<typeof antennaChart>;
  readonly #loop: ControlLoop;
  /** Which conditions the present state reacts to. The rest, nearly all, need not reach XState twenty times a second. */
  readonly #reactsTo = new Map<Condition, boolean>();
  #stopTicking: (() => void) | undefined;

  constructor(private readonly parts: ControllerParts) {
    const { ports, clock, settings, encoderZeroDeg, clockTrusted = true } = parts;
    const effects: Effects = {
      brake: () => this.#guarded(() => ports.axis.drive(0)),
      selectBeam: (beam) => this.#guarded(() => ports.switch.select(beam)),
      setTransmit: (on) => this.#guarded(() => ports.transmit.set(on)),
      explain: (fault) => {
        if (fault.code === 'LINK_LOST') return ports.axis.absence?.() ?? fault;
        return fault.code === 'SWITCH_STUCK' ? { ...fault, detail: ports.switch.problem ?? fault.detail } : fault;
      },
      plan: parts.plan,
    };
    this.#actor = createActor(antennaChart, {
      clock,
      input: { effects, delaysMs: delaysMs(settings), encoderZeroDeg, clockTrusted },
    });
    this.snapshot = this.#actor.getSnapshot();
    this.orders = ordersOf(this.snapshot);
    this.#loop = new ControlLoop(parts, this);
    this.#actor.on('*', (notice) => this.noticed.emit(notice));
    this.#actor.subscribe({ next: (snapshot) => this.#onSnapshot(snapshot), error: (error) => this.#abandon(error) });
  }

  get observer(): Observer {
    return this.parts.rules.observer;
  }

  get mode(): ReturnType<typeof modeNameOf> {
    return modeNameOf(this.snapshot);
  }

  /** `fault` is one that was latched when the station last ran. */
  start(fault?: Fault): void {
    const tick = (): void => {
      this.#loop.tick();
      this.ticks++;
    };
    this.#stopTicking = every(this.parts.clock, TICK_MS, () => this.#guarded(tick));
    this.#actor.start();
    if (fault) this.send({ type: 'FAULT', fault });
    this.#guarded(tick);
  }

  /** False if the present state does not allow it. */
  request(request: Request): boolean {
    const allowed = this.snapshot.can(request);
    if (allowed) this.#actor.send(request);
    return allowed;
  }

  measure(): Measurement {
    return this.#loop.measure();
  }

  report(condition: Condition): void {
    let reacts = this.#reactsTo.get(condition);
    if (reacts === undefined) this.#reactsTo.set(condition, (reacts = this.snapshot.can({ type: condition })));
    if (reacts) this.#actor.send({ type: condition });
  }

  send(event: ChartEvent): void {
    if (event.type === 'CLOCK_STEPPED') this.noticed.emit(event);
    if (this.snapshot.can(event)) this.#actor.send(event);
  }

  #onSnapshot(snapshot: AntennaSnapshot): void {
    if (snapshot === this.snapshot) return;
    this.snapshot = snapshot;
    this.orders = ordersOf(snapshot);
    this.transmitting = snapshot.matches({ transmit: { requested: 'on' } });
    this.#reactsTo.clear();
    if (this.mode === 'off') {
      this.#stopTicking?.();
      this.#actor.stop();
    } else {
      this.#guarded(() => this.#loop.checkRf());
    }
    this.changed.emit();
  }

  #guarded(action: () => void): void {
    try {
      action();
    } catch (error) {
      this.send({ type: 'FAULT', fault: { code: 'INTERNAL_ERROR', detail: messageOf(error) } });
    }
  }

  /** Without the statechart nothing can be supervised: go quiet, which trips the dead-man, and end the process. */
  #abandon(error: unknown): never {
    this.#stopTicking?.();
    this.parts.ports.transmit.set(false);
    this.parts.ports.axis.drive(0);
    throw error;
  }
}
