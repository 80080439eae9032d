// The main thread's side of the catalogue: it turns what a command names into goals for the antenna chart.
import type { FoundCommand } from '../../../state-machines/supervisor/types.js';
import type { CommandOf } from '../../contract/commands.js';
import { type Terms, termsOf } from '../../contract/entries.js';
import type { Clock } from '../../support/clock.js';
import type { ChaseGoal, PlanOutcome, TrackGoal } from '../control/orders.js';
import { delayed } from '../../ephemeris/delayed.js';
import { createTarget } from '../../ephemeris/targets.js';
import type { PlanStart } from '../../planning/pointing-plan.js';
import type { PlanRules } from '../../planning/rules.js';
import type { TargetData } from '../../planning/schedule/contact-plan.js';
import { messageOf } from '../../support/errors.js';
import type { AntennaView } from '../control/controller.js';
import type { Inputs } from '../inputs.js';
import type { PlannerApi } from './planner-api.js';

export interface ResolverParts {
  planner: PlannerApi;
  inputs: Inputs;
  clock: Clock;
  rules: PlanRules;
}

export function startOf(antenna: AntennaView): PlanStart {
  const { beam } = antenna.orders;
  const { azimuthDeg, travel } = antenna.measure();
  return travel ? { beam, mountDeg: azimuthDeg, travel } : { beam };
}

export class TargetResolver {
  constructor(private readonly parts: ResolverParts) {}

  /** Finds the target and plans its first pass. It throws if the target cannot be found or followed. */
  async lookUp(command: CommandOf<'track'>, antenna: AntennaView): Promise<FoundCommand> {
    const { target: query } = command;
    const terms = termsOf(command);
    const { planner, clock, rules } = this.parts;
    const { clockTrusted, encoderZeroDeg } = antenna.orders;
    // While the clock is not trusted, the target can still be found, but its pass cannot be planned.
    const { target, plan } = await planner.resolve(query, clock.utcMs(), {
      plan: clockTrusted,
      ...startOf(antenna),
      ...terms,
    });
    // For a mount with end stops, the plan is valid only if the drive had already reported where the stops and the
    // mount are.
    const holds = !rules.axis.travel || encoderZeroDeg !== undefined;
    return { type: 'TRACK', query, goal: this.goalFor(target, terms), plan: holds ? plan : undefined };
  }

  async findGoal(query: string, terms: Terms = {}): Promise<TrackGoal | ChaseGoal> {
    const { target } = await this.parts.planner.resolve(query, this.parts.clock.utcMs(), {
      plan: false,
      ...termsOf(terms),
    });
    return this.goalFor(target, terms);
  }

  goalFor(data: TargetData, given: Terms = {}): TrackGoal | ChaseGoal {
    const terms = termsOf(given);
    if (data.kind === 'feed') return { kind: 'chase', target: this.parts.inputs.follow(data.name), ...terms };
    if (data.kind === 'ground') return { kind: 'chase', target: createTarget(data), ...terms };
    const ephemeris = delayed(data, terms.offsetS);
    return { kind: 'track', target: createTarget(ephemeris), ephemeris, ...terms };
  }

  /** Plans the goal's next pass. The promise never rejects: if the planner fails, the outcome is a fault. */
  async planPass({ ephemeris, wrap, profile }: TrackGoal, start: PlanStart): Promise<PlanOutcome> {
    try {
      return await this.parts.planner.planPass(ephemeris, this.parts.clock.utcMs(), { ...start, wrap }, profile);
    } catch (error) {
      return { type: 'FAULT', fault: { code: 'INTERNAL_ERROR', detail: messageOf(error) } };
    }
  }
}
