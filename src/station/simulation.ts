import { turnDeg, wrap360 } from '../geometry/angles.js';
import type { Target } from '../geometry/target.js';
import type { Interval } from '../geometry/time.js';
import { findVisibility } from '../geometry/visibility.js';
import type { StationSetup } from './setup.js';
import { VirtualStation } from './virtual-station.js';

const SAMPLE_MS = 100;

export interface SimulationOptions extends Interval {
  setup: StationSetup;
  target: Target;
  transmit?: boolean;
  onSample?: (sample: Sample) => void;
}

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
  visibleSeconds: number;
  transmitSeconds: number;
  /** The lowest gain while transmitting; null if it never did. */
  worstTransmitGainDb: number | null;
  /** Faults, and an ephemeris that gave out inside the window. */
  problems: string[];
}

/** Runs the controller over a window, starting homed at azimuth 0, and samples it ten times a second. */
export function simulate({ setup, target, transmit, onSample, fromMs, toMs }: SimulationOptions): SimulationResult {
  const { clock, controller, simulator, rules } = new VirtualStation(setup, { startMs: fromMs });
  const { intervals, gaveOut } = findVisibility(target, rules.observer, { fromMs, toMs }, rules.maskDeg);
  const problems = gaveOut ? [gaveOut.reason] : [];
  controller.noticed.on((notice) => notice.type === 'fault' && problems.push(`fault ${notice.fault.code}`));
  controller.request({ type: 'GO', goal: { kind: 'track', target } });
  controller.request({ type: 'TRANSMIT', enabled: transmit ?? false });

  const counts = { visible: 0, connected: 0, usable: 0, transmit: 0 };
  let totalLossDb = 0;
  let worstTransmitGainDb: number | null = null;
  let pass = 0;
  const samples = Math.ceil((toMs - fromMs) / SAMPLE_MS - 1e-6);
  for (let index = 0; index < samples; index++) {
    clock.advance(index === 0 ? 0 : SAMPLE_MS);
    const utcMs = clock.utcMs();
    const sample: Sample = {
      utcMs,
      state: controller.mode,
      targetId: controller.orders.goal && target.id,
      azimuthDeg: wrap360(simulator.azimuthDeg),
      beam: simulator.rfSwitch.connected(),
      tx: simulator.transmitting,
    };
    if (sample.tx) counts.transmit++;
    while ((intervals[pass]?.toMs ?? Infinity) < utcMs) pass++;
    if (utcMs >= (intervals[pass]?.fromMs ?? Infinity)) {
      const { azimuthDeg, elevationDeg } = rules.observer.look(target, utcMs);
      sample.targetAzimuthDeg = azimuthDeg;
      sample.targetElevationDeg = elevationDeg;
      counts.visible++;
      if (sample.beam !== undefined) {
        const beam = rules.antenna.beam(sample.beam);
        const offsetDeg = turnDeg(sample.azimuthDeg, azimuthDeg);
        sample.gainDb = beam.gainDb(elevationDeg, offsetDeg);
        counts.connected++;
        totalLossDb += beam.gainDb(elevationDeg, 0) - sample.gainDb;
        if (beam.mainLobeGainDb(elevationDeg, offsetDeg) >= -rules.thresholdDb) counts.usable++;
        if (sample.tx) worstTransmitGainDb = Math.min(worstTransmitGainDb ?? 0, sample.gainDb);
      }
    }
    onSample?.(sample);
  }

  const seconds = (count: number): number => (count * SAMPLE_MS) / 1000;
  return {
    usableSeconds: seconds(counts.usable),
    meanLossDb: totalLossDb / Math.max(1, counts.connected),
    beamSwitches: simulator.rfSwitch.moves,
    passes: intervals.length,
    visibleSeconds: seconds(counts.visible),
    transmitSeconds: seconds(counts.transmit),
    worstTransmitGainDb,
    problems,
  };
}
