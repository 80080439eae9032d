// Yardsticks for constellation mode that share nothing with the scheduler: a naive policy, and the optimum.
import { findPasses } from '../../src/index.js';
import { nearestBeam, trueGainDb } from './truth.js';

/** For each second, the satellites above the mask. */
export function skyBySecond(targets, observer, window, maskDeg) {
  const byId = new Map(targets.map((target) => [target.id, target]));
  const sky = Array.from({ length: (window.toMs - window.fromMs) / 1000 }, () => new Map());
  for (const { targetId, aosMs, losMs } of findPasses(targets, observer, { ...window, maskDeg }).passes) {
    for (let second = Math.ceil((aosMs - window.fromMs) / 1000); second * 1000 < losMs - window.fromMs; second++) {
      const look = observer.look(byId.get(targetId), window.fromMs + second * 1000);
      sky[second].set(targetId, {
        ...look,
        usable: trueGainDb(nearestBeam(look.elevationDeg), look.elevationDeg, 0) >= -3,
      });
    }
  }
  return sky;
}

/** The share of time within 3 dB on the highest satellite, with slews for free. */
export function highestSatelliteShare(sky) {
  const highest = (visible) => [...visible.values()].sort((a, b) => b.elevationDeg - a.elevationDeg)[0];
  return sky.filter((visible) => highest(visible)?.usable).length / sky.length;
}

/** The best share that any sequence gets, paying for each slew of the reference axis plus 1 s. It is plain and slow. */
export function optimumShare(sky) {
  const best = sky.map(() => new Map());
  const improve = (second, id, value) => {
    if (sky[second]?.has(id) && value > (best[second].get(id) ?? -1)) best[second].set(id, value);
  };
  // The longest slew takes 17 s, so any satellite can be reached from the best sequence of 18 s earlier.
  const mostBy = [];
  let most = 0;
  for (const [second, visible] of sky.entries()) {
    for (const [id, here] of visible) {
      improve(second, id, second === 0 ? 0 : (mostBy[second - 18] ?? -1));
      if (!best[second].has(id)) continue;
      const value = best[second].get(id) + here.usable;
      most = Math.max(most, value);
      improve(second + 1, id, value);
      for (const [other, there] of visible) {
        const turnDeg = Math.abs(((there.azimuthDeg - here.azimuthDeg + 540) % 360) - 180);
        const slewS = turnDeg < 12 ? 2 * Math.sqrt(turnDeg / 12) : turnDeg / 12 + 1;
        improve(second + 1 + Math.round(slewS + 1), other, value);
      }
    }
    mostBy.push(most);
  }
  return most / sky.length;
}
