import type { Clock } from '../../control/clock.js';
import { describeFault } from '../../contract/faults.js';
import type { Request } from '../../control/signals.js';
import { createTarget } from '../../ephemeris/targets.js';
import { wrap360 } from '../../geometry/angles.js';
import { InputError } from '../../support/errors.js';
import type { Authority } from '../authority.js';
import type { Base } from '../services/platform-monitor.js';
import type { Command, StationApi } from '../../contract/index.js';
import type { Controller } from '../controller.js';
import type { ResumeState } from '../../storage/resume-store.js';
import type { PlannerCall } from '../planner/planner.js';
import type { ScheduleExecutor } from '../services/schedule-executor.js';
import { bookingProblem, bookingSchema, ruleSchema } from '../../contract/entries.js';
import type { Storage } from '../../storage/storage.js';
import type { TargetResolver } from '../planner/target-resolver.js';
import type { ClockMonitor } from '../services/clock-monitor.js';

const MAX_WAITING_COMMANDS = 16;

export interface ActionParts {
  controller: Controller;
  authority: Authority;
  targeting: TargetResolver;
  director: ScheduleExecutor;
  base: Base;
  trust: ClockMonitor;
  book: Storage['book'];
  planner: PlannerCall;
  clock: Clock;
  raise: StationApi['raise'];
  announceSchedule: () => void;
}

/** What each valid command does. One that is refused throws, and changes nothing. */
export class Actions {
  /** Counts the commands that move or stop the mount, so that a slow `track` never undoes a later one. */
  #latestMove = 0;
  #waiting = 0;

  constructor(private readonly parts: ActionParts) {}

  act(command: Command): void | Promise<void> {
    const { controller, authority, targeting, base, trust, book, planner, clock } = this.parts;
    switch (command.type) {
      case 'track':
        return this.#afterLookUp(
          () => targeting.find(command.target, trust.trusted),
          (goal) => authority.takeOver({ type: 'track', target: command.target }, { type: 'GO', goal }),
        );
      case 'constellation':
        return this.#afterLookUp(
          () => planner('check', command.targets, clock.utcMs()),
          () => authority.takeOver({ type: 'constellation', targets: command.targets }, { type: 'DROP_GOAL' }),
        );
      case 'align':
        return this.#afterLookUp(
          () =>
            Promise.all(
              command.targets.map(async (query) => createTarget(await planner('find', query, clock.utcMs()))),
            ),
          async (targets) => {
            base.check(targets);
            const stored = authority.takeOver(null, { type: 'TRANSMIT', enabled: false });
            void base.align(targets);
            await stored;
          },
        );
      case 'point': {
        const direction = { azimuthDeg: wrap360(command.azimuthDeg), elevationDeg: command.elevationDeg };
        return this.#move({ type: 'GO', goal: { kind: 'point', ...direction } }, { type: 'point', ...direction });
      }
      case 'park':
        return this.#move({ type: 'GO', goal: { kind: 'park' } });
      case 'home':
        return this.#move({ type: 'HOME' });
      case 'stop':
        this.#latestMove++;
        return authority.takeOver(null, { type: 'STOP' });
      case 'transmit':
        if (command.enabled) this.#refuseIfHalted();
        return authority.transmit(command.enabled);
      case 'reset':
        if (controller.request({ type: 'RESET' })) this.#latestMove++;
        else if (controller.orders.faulted) throw new InputError('the emergency stop is pressed; release it first');
        return authority.stored();
      case 'release':
        this.#latestMove++;
        return authority.release();
      case 'trust-time':
        return trust.vouch("the operator's word", command.time === undefined ? undefined : Date.parse(command.time));
      case 'ephemeris': {
        const { name, content } = command;
        return this.#inTurn(() =>
          targeting.put(name, typeof content === 'string' || content === null ? content : JSON.stringify(content)),
        );
      }
      case 'refresh':
        // A download may take minutes, so its outcome comes as events.
        return void targeting.refresh(true, trust.trusted);
      case 'rule':
        return this.#editSchedule(command.name, command.targets, (nowMs) =>
          book.put(ruleSchema.strip().parse(command), nowMs),
        );
      case 'book': {
        const problem = bookingProblem(command, clock.utcMs());
        if (problem) throw new InputError(problem);
        return this.#editSchedule(command.name, [command.target], (nowMs) =>
          book.put(bookingSchema.strip().parse(command), nowMs),
        );
      }
      case 'cancel':
        return this.#editSchedule(command.name, [], (nowMs) => book.cancel(command.name, nowMs));
    }
  }

  #move(request: Request, order: ResumeState['order'] = null): Promise<void> {
    this.#refuseIfHalted();
    this.#latestMove++;
    return this.parts.authority.takeOver(order, request);
  }

  /** Looks first, so that a bad target disturbs nothing. The planner answers in order, so of several the last wins. */
  #afterLookUp<T>(lookUp: () => Promise<T>, act: (found: T) => Promise<void>): Promise<void> {
    this.#refuseIfHalted();
    const movesBefore = this.#latestMove;
    return this.#inTurn(async () => {
      const found = await lookUp();
      if (this.#latestMove !== movesBefore) throw new InputError('a later command took its place');
      this.#refuseIfHalted();
      await act(found);
    });
  }

  async #inTurn(work: () => Promise<void>): Promise<void> {
    if (this.#waiting >= MAX_WAITING_COMMANDS)
      throw new InputError(`${MAX_WAITING_COMMANDS} commands are waiting; try again shortly`);
    this.#waiting++;
    await work().finally(() => this.#waiting--);
  }

  #editSchedule(name: string, queries: string[], edit: (nowMs: number) => Promise<void>): Promise<void> {
    return this.#inTurn(async () => {
      await this.parts.planner('check', queries, this.parts.clock.utcMs());
      // No booking is taken to be over by a clock that is not trusted.
      await edit(this.parts.trust.trusted ? this.parts.clock.utcMs() : -Infinity);
      this.parts.authority.disarmed.delete(name);
      if (this.parts.authority.control === 'schedule') this.parts.authority.direct();
      else if (queries.length > 0)
        this.parts.raise('SCHEDULE_OVERRIDDEN', 'An operator has the mount; send release for the schedule to run');
      if (this.parts.director.programme?.kind !== 'schedule') this.parts.announceSchedule();
    });
  }

  #refuseIfHalted(): void {
    const { snapshot } = this.parts.controller;
    if (snapshot.matches({ mode: 'operating' })) return;
    if (!snapshot.context.fault) throw new InputError('the station is shutting down');
    const { code, message, mend } = describeFault(snapshot.context.fault);
    throw new InputError(`fault ${code} is latched. ${message}. ${mend}`);
  }
}
