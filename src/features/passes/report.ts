// Makes the `passes` report from the planner's predictions.
import type { PassesReport } from '../../contract/index.js';
import { formatTime } from '../../geometry/time.js';
import type { ComingPasses } from '../../planning/coming-passes.js';
import { round } from '../../support/numbers.js';

/** Without predictions, the report lists nothing and claims nothing. */
export function passesReport(coming: ComingPasses | undefined, nowMs: number): PassesReport {
  const { passes = [], omitted = 0, completeUntilMs = nowMs } = coming ?? {};
  return {
    time: formatTime(nowMs),
    completeUntil: formatTime(completeUntilMs),
    omitted,
    passes: passes.map((pass) => ({
      targetId: pass.targetId,
      name: pass.name,
      aos: formatTime(pass.aosMs),
      los: formatTime(pass.losMs),
      ...(pass.staysUp && { staysUp: true as const }),
      maxElevationDeg: round(pass.maxElevationDeg, 1),
      usableSeconds: Math.round(pass.usableSeconds),
      usable: pass.usable.map(({ fromMs, toMs }) => ({ from: formatTime(fromMs), to: formatTime(toMs) })),
      ...(pass.mutedBy && { mutedBy: pass.mutedBy }),
      transmitSeconds: Math.round(pass.transmitSeconds),
      ...pass.availability,
      ...pass.volume,
    })),
  };
}
