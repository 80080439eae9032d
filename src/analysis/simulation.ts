import type { Catalogue } from '../ephemeris/catalogue.js';
import { createTarget } from '../ephemeris/targets.js';
import { turnDeg, wrap360 } from '../geometry/angles.js';
import { onPlatform } from '../geometry/attitude.js';
import type { Target } from '../geometry/target.js';
import type { Interval } from '../geometry/time.js';
import { findVisibility } from '../geometry/visibility.js';
import { obstacleAt } from '../planning/rules.js';
import { ScheduleExecutor } from '../station/services/schedule-executor.js';
import { planContacts } from '../planning/schedule/contact-plan.js';
import type { StationSetup } from '../station/setup.js';
import { VirtualStation } from './virtual-station.js';

const SAMPLE_MS = 100;

export type SimulationOptions = Interval & {
  setup: StationSetup;
  transmit?: boolean;
  onSample?: (sample: Sample) => void;
} & ({ target: Target } | { catalogue: Catalogue; constellation: string[] });

/** The simulator's truth at one moment, never the controller's belief. */
export interface Sample {
  utcMs: number;
  state: string;
  targetId: string | undefined;
  azimuthDeg: number;
  /** Undefined while the switch travels. */
  beam: number | undefined;
  tx: boolean;
  /** These are given while the target is above the mask. */
  targetAzimuthDeg?: number;
  targetElevationDeg?: number;
  gainDb?: number;
}

export interface SimulationResult {
  /** Time above the mask and within the threshold, by the true azimuth and the connected beam. */
  usableSeconds: number;
  /** Gain lost against an infinitely fast axis with the same beams, averaged over the time above the mask. */
  meanLossDb: number;
  beamSwitches: number;
  passes: number;
  handovers: number;
  visibleSeconds: number;
  transmitSeconds: number;
  /** The lowest gain while transmitting; null if it never did. */
  worstTransmitGainDb: number | null;
  /** Faults, and ephemerides that gave out inside the window. */
  problems: string[];
}

/** Runs the controller over a window, starting homed at azimuth 0, and samples it ten times a second. */
export function simulate(options: SimulationOptions): SimulationResult {
  const { setup, fromMs, toMs } = options;
  const station = new VirtualStation({ ...setup, platform: { ...setup.platform, live: [] } }, { startMs: fromMs });
  const { clock, controller, simulator, rules } = station;
  const problems = new Set<string>();
  controller.noticed.on((notice) => notice.type === 'fault' && problems.add(`fault ${notice.fault.code}`));
  if ('target' in options) controller.request({ type: 'GO', goal: { kind: 'track', target: options.target } });
  else followConstellation(station, setup, options.catalogue, options.constellation, problems);
  controller.request({ type: 'TRANSMIT', enabled: options.transmit ?? false });

  const counts = { visible: 0, connected: 0, usable: 0, transmit: 0, passes: 0, targets: 0 };
  let [totalLossDb, wasUp] = [0, false];
  let worstTransmitGainDb: number | null = null;
  let followed: { target: Target; upcoming: Interval[] } | undefined;
  const samples = Math.ceil((toMs - fromMs) / SAMPLE_MS - 1e-6);
  for (let index = 0; index < samples; index++) {
    clock.advance(index === 0 ? 0 : SAMPLE_MS);
    const utcMs = clock.utcMs();
    const { goal } = controller.orders;
    const target = 'target' in options ? options.target : goal?.kind === 'track' ? goal.target : undefined;
    if (target && target !== followed?.target) {
      // Only the present pass matters of a constellation's satellite.
      const { intervals, gaveOut } = findVisibility(
        target,
        rules.observer,
        { fromMs: utcMs, toMs },
        rules.maskDeg,
        'target' in options ? Infinity : 2,
      );
      if (gaveOut) problems.add(gaveOut.reason);
      [followed, wasUp] = [{ target, upcoming: intervals }, false];
      counts.targets++;
    }
    const sample: Sample = {
      utcMs,
      state: controller.mode,
      targetId: goal && target?.id,
      azimuthDeg: wrap360(simulator.azimuthDeg + rules.base.headingDeg),
      beam: simulator.rfSwitch.connected(),
      tx: simulator.transmitting,
    };
    if (sample.tx) counts.transmit++;
    while ((followed?.upcoming[0]?.toMs ?? Infinity) < utcMs) followed?.upcoming.shift();
    const up = !!target && utcMs >= (followed?.upcoming[0]?.fromMs ?? Infinity);
    if (up && !wasUp) counts.passes++;
    wasUp = up;
    if (up) {
      const look = rules.observer.look(target, utcMs);
      sample.targetAzimuthDeg = look.azimuthDeg;
      sample.targetElevationDeg = look.elevationDeg;
      counts.visible++;
      if (sample.beam !== undefined) {
        const beam = rules.antenna.beam(sample.beam);
        const seen = onPlatform(look, rules.base);
        const offsetDeg = turnDeg(simulator.azimuthDeg, seen.azimuthDeg);
        sample.gainDb = beam.gainDb(seen.elevationDeg, offsetDeg);
        counts.connected++;
        totalLossDb += beam.gainDb(seen.elevationDeg, 0) - sample.gainDb;
        if (!obstacleAt(rules, look, beam, offsetDeg)) counts.usable++;
        if (sample.tx) worstTransmitGainDb = Math.min(worstTransmitGainDb ?? 0, sample.gainDb);
      }
    }
    options.onSample?.(sample);
  }

  const seconds = (count: number): number => (count * SAMPLE_MS) / 1000;
  return {
    usableSeconds: seconds(counts.usable),
    meanLossDb: totalLossDb / Math.max(1, counts.connected),
    beamSwitches: simulator.rfSwitch.moves,
    passes: counts.passes,
    handovers: Math.max(0, counts.targets - 1),
    visibleSeconds: seconds(counts.visible),
    transmitSeconds: seconds(counts.transmit),
    worstTransmitGainDb,
    problems: [...problems],
  };
}

function followConstellation(
  station: VirtualStation,
  setup: StationSetup,
  catalogue: Catalogue,
  targets: string[],
  problems: Set<string>,
): void {
  const { clock, controller, rules } = station;
  const director = new ScheduleExecutor({
    controller,
    clock,
    setup,
    goalFor: (ephemeris) => ({ kind: 'track', target: createTarget(ephemeris) }),
    plan: (programme, request, done) =>
      clock.setTimeout(() => done(planContacts(programme, catalogue, setup, rules, request)), 0),
  });
  director.replanned.on(
    () => problems.size === 0 && director.tour?.problems.forEach((problem) => problems.add(problem)),
  );
  director.follow({ kind: 'constellation', targets });
}
