// An object that runs late. It flies the path across the sky that its ephemeris gives, but that much later.
import type { Target } from '../geometry/target.js';
import type { Interval } from '../geometry/time.js';
import type { Ephemeris } from './records.js';

/** A slot or a point on the ground never moves, so it is returned as it is. */
export function delayed(ephemeris: Ephemeris, offsetS = 0): Ephemeris {
  if (offsetS === 0 || ephemeris.kind === 'slot' || ephemeris.kind === 'ground') return ephemeris;
  const { id, name, designator } = ephemeris;
  return { kind: 'delayed', id, name, designator, of: ephemeris, offsetS };
}

/**
 * The path is delayed in the Earth's frame, as the closed loop's `lateS` is, so that the two figures add up. A satellite
 * that has drifted along its orbit is also a little to one side, because the Earth has turned meanwhile.
 */
export function delayedTarget(target: Target, offsetS: number): Target {
  if (offsetS === 0) return target;
  const offsetMs = offsetS * 1000;
  const later = ({ fromMs, toMs }: Interval): Interval => ({ fromMs: fromMs + offsetMs, toMs: toMs + offsetMs });
  const { id, name, maxSpeedKmS, maxAccelerationKmS2, coasting, epochMs, local, smoothS } = target;
  const { source, createdMs, receiveOnly } = target;
  return {
    ...{ id, name, maxSpeedKmS, maxAccelerationKmS2, coasting, epochMs, local, smoothS },
    ...{ source, createdMs, receiveOnly },
    spans: target.spans?.map(later),
    pieces: target.pieces?.map((piece) => ({ ...later(piece), target: delayedTarget(piece.target, offsetS) })),
    stateAt: (utcMs, out) => target.stateAt(utcMs - offsetMs, out),
  };
}
