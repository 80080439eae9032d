// Reads heading, pitch and roll from NMEA 0183 sentences: HDT, THS and PASHR.
import { parseDecimal } from '../../support/numbers.js';

export interface NmeaFix {
  headingDeg?: number;
  pitchDeg?: number;
  rollDeg?: number;
}

/** The attitude in one sentence. Undefined unless its checksum is right and it calls its data valid. */
export function readNmea(line: string): NmeaFix | undefined {
  const [, body, checksum = ''] = /\$([^$*]+)\*([\da-f]{2})$/i.exec(line) ?? [];
  if (!body || checksumOf(body) !== parseInt(checksum, 16)) return undefined;
  const [address = '', ...fields] = body.split(',');
  const angle = (index: number, low: number, high: number): number | undefined => {
    const deg = parseDecimal(fields[index] ?? '');
    return deg >= low && deg <= high ? deg : undefined;
  };
  if (/^\w\wHDT$/.test(address) && fields[1] === 'T') return { headingDeg: angle(0, 0, 360) };
  // Of THS's modes, only A is measured; E is estimated, M manual, S simulated and V void.
  if (/^\w\wTHS$/.test(address) && fields[1] === 'A') return { headingDeg: angle(0, 0, 360) };
  // PASHR's fields begin with time, heading, T, roll and pitch.
  if (address === 'PASHR' && fields[2] === 'T') {
    return { headingDeg: angle(1, 0, 360), rollDeg: angle(3, -90, 90), pitchDeg: angle(4, -90, 90) };
  }
  return undefined;
}

function checksumOf(body: string): number {
  return [...body].reduce((sum, character) => sum ^ character.charCodeAt(0), 0);
}
