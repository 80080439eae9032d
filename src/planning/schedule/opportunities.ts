// A stretch of time in which a task could be served, and its samples for the optimiser.
import type { Terms } from '../../contract/entries.js';
import type { Feed } from '../../ephemeris/ground.js';
import type { Ephemeris } from '../../ephemeris/records.js';
import { delayed } from '../../ephemeris/delayed.js';
import { createTarget } from '../../ephemeris/targets.js';
import { turnDeg } from '../../geometry/angles.js';
import { onPlatform } from '../../geometry/attitude.js';
import { isFixed, type Target } from '../../geometry/target.js';
import type { Interval } from '../../geometry/time.js';
import type { PlanRules } from '../rules.js';
import { type Bar, barAt } from './bars.js';
import type { Candidate } from './sequence.js';
import { type Weighing, worthAt } from './worth.js';

/** A target as plain data, which can cross between threads. */
export type TargetData = Ephemeris | Feed;

/** A rule or a booking, with its targets found and its windows worked out. */
export interface Task extends Terms, Weighing {
  name: string;
  kind: 'rule' | 'booking' | 'constellation';
  targets: readonly TargetData[];
  windows: readonly Interval[];
  priority: number;
  maskDeg: number;
  minUsableS: number;
  transmit: boolean;
  firm?: boolean;
  /** The times in which it does not serve a target, by that target's id. */
  skips?: ReadonlyMap<string, Interval[]>;
}

/** The path that a task takes its target to fly. A feed has none that can be predicted. */
export function pathOf(target: TargetData, { offsetS }: Terms): Target | undefined {
  return target.kind === 'feed' ? undefined : createTarget(delayed(target, offsetS));
}

/** An opportunity holds its target as plain data. Targets that are ready to propagate take ten times the memory. */
export interface Opportunity extends Interval {
  target: TargetData;
  task: Task;
}

export interface ScheduleProblem {
  /** The key stays the same for as long as the same thing is wrong, even if the figures in the message change. */
  key: string;
  message: string;
}

export interface SampledOpportunity extends Candidate, Opportunity {
  obstacles: Set<Bar>;
}

/** The points at which a plan is worked out. */
export interface Grid {
  originMs: number;
  stepS: number;
}

/** A step is usable if both its ends are, and the axis keeps up over it. */
export function sample(opportunity: Opportunity, { originMs, stepS }: Grid): SampledOpportunity {
  const { target, task } = opportunity;
  const { rules } = task;
  const stepMs = stepS * 1000;
  const first = Math.ceil((opportunity.fromMs - originMs) / stepMs);
  const steps = Math.max(0, Math.floor((opportunity.toMs - originMs) / stepMs) - first);
  const azimuthDeg = new Float32Array(steps + 1);
  const usable = new Uint8Array(steps);
  const path = pathOf(target, task);
  const worth = path && (task.weighsRain || task.weighsMuting) ? new Float32Array(steps) : undefined;
  const obstacles = new Set<Bar>();
  if (!path) {
    azimuthDeg.fill(NaN);
    usable.fill(1);
  } else if (steps > 0) {
    // One step of a target that never moves stands for all.
    const points = isFixed(path) ? 1 : steps;
    let wasClear = false;
    for (let point = 0; point <= points; point++) {
      const utcMs = originMs + (first + point) * stepMs;
      const look = rules.observer.look(path, utcMs);
      const obstacle = barAt(rules, look);
      if (obstacle) obstacles.add(obstacle);
      azimuthDeg[point] = (rules.axis.travel ? onPlatform(look, rules.attitude) : look).azimuthDeg;
      const clear = !obstacle;
      if (wasClear && clear && keepsUp(azimuthDeg[point - 1]!, azimuthDeg[point]!, rules, stepS)) {
        usable[point - 1] = 1;
        if (worth) worth[point - 1] = worthAt(task, path, look, utcMs);
      }
      wasClear = clear;
    }
    if (points < steps) for (const samples of [azimuthDeg, usable, worth]) samples?.fill(samples[0]!);
  }
  const minUsableSteps = Math.ceil(task.minUsableS / stepS);
  const { fromMs, toMs } = opportunity;
  return {
    target,
    task,
    fromMs,
    toMs,
    first,
    azimuthDeg,
    usable,
    worth,
    obstacles,
    weight: task.priority,
    minUsableSteps,
  };
}

function keepsUp(fromDeg: number, toDeg: number, { axis }: PlanRules, stepS: number): boolean {
  return Math.abs(turnDeg(fromDeg, toDeg)) <= axis.maxSpeedDegS * stepS;
}
