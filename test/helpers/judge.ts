// Scores a simulation by the tests' own antenna model.
import { Observer } from '../../src/geometry/observer.js';
import { simulate } from '../../src/analysis/simulation.js';
import { lossDb, nearestBeam, trueGainDb } from './truth.js';

/** Transmit is requested throughout the window. */
export async function judge(setup, subject, { fromMs, toMs }) {
  const target = subject.catalogue.target(subject.target, fromMs);
  const observer = new Observer(setup.site);
  const score = {
    samples: 0,
    meanLossDb: 0,
    usableS: 0,
    transmitS: 0,
    worstTransmitDb: 0,
    unsafe: 0,
    riseErrorsDeg: [],
  };
  let wasUp = true;
  const onSample = ({ utcMs, azimuthDeg, beam, tx }) => {
    const look = observer.look(target, utcMs);
    const up = look.elevationDeg >= setup.tracking.maskDeg;
    const offsetDeg = ((look.azimuthDeg - azimuthDeg + 540) % 360) - 180;
    if (up && !wasUp) score.riseErrorsDeg.push(Math.abs(offsetDeg));
    wasUp = up;
    if (tx && (!up || beam === undefined)) score.unsafe++;
    if (!up || beam === undefined) return;
    score.samples++;
    // Against the best beam, not the connected one, so that a late switch counts as a loss too.
    const idealDb = trueGainDb(nearestBeam(look.elevationDeg), look.elevationDeg, 0);
    const gainDb = trueGainDb(beam, look.elevationDeg, 0) - lossDb(look, azimuthDeg, beam);
    score.meanLossDb += (idealDb - gainDb - score.meanLossDb) / score.samples;
    if (idealDb >= -3) score.usableS += 0.1;
    if (tx) score.transmitS += 0.1;
    if (tx) score.worstTransmitDb = Math.min(score.worstTransmitDb, gainDb);
  };
  const result = await simulate({ setup, ...subject, fromMs, toMs, transmit: true, onSample });
  return { ...score, result };
}
