import { randomUUID } from 'node:crypto';
import type { StationApi } from '../../contract/index.js';
import { parseTypedDecimal } from '../../support/numbers.js';
import { RateLimit } from '../../support/rate-limit.js';
import { type Answer, INVALID, NOT_AVAILABLE, OK, REJECTED, type Request } from './protocol.js';

/** Without limits, rotctl itself refuses any azimuth over 180. */
const [MIN_AZIMUTH_DEG, MAX_AZIMUTH_DEG] = [-180, 450];
const JOG_DEG = 90;
const DIRECTIONS: Record<string, string> = { 2: 'UP', 4: 'DOWN', 8: 'CCW', 16: 'CW', LEFT: 'CCW', RIGHT: 'CW' };

const limit = (label: string, key: string, deg: number): [string, string, string] => [
  label,
  `${key}=${deg.toFixed(6)}`,
  deg.toFixed(6),
];

const STATE: Answer = [
  ['rotctld Protocol Ver', '1'],
  ['Rotor Model', '1'],
  limit('Minimum Azimuth', 'min_az', MIN_AZIMUTH_DEG),
  limit('Maximum Azimuth', 'max_az', MAX_AZIMUTH_DEG),
  limit('Minimum Elevation', 'min_el', 0),
  limit('Maximum Elevation', 'max_el', 90),
  ['South Zero', 'south_zero=0', '0'],
  ['', 'rot_type=AzEl'],
  ['', 'done'],
];

/** The station as an az-el rotator. No request here leads to `transmit` or `release`. */
export class Rotator {
  readonly #rate = new RateLimit(25, 100);
  #wantedDeg: number | undefined;
  #elevation = { deg: 0, beam: NaN };

  constructor(private readonly station: StationApi) {}

  async answer({ name, args }: Request): Promise<Answer> {
    switch (name) {
      case 'get_pos': {
        const { azimuthDeg, elevationDeg } = this.#position();
        return [
          ['Azimuth', this.#inWantedTurn(azimuthDeg).toFixed(2)],
          ['Elevation', elevationDeg.toFixed(2)],
        ];
      }
      case 'set_pos':
        return this.#point(parseTypedDecimal(args[0]!), parseTypedDecimal(args[1]!));
      case 'move':
        return Number.isNaN(parseTypedDecimal(args[1]!)) ? INVALID : this.#jog(args[0]!.toUpperCase());
      case 'stop':
      case 'park':
        return this.#send({ type: name });
      case 'reset':
        if (!/^\d+$/.test(args[0]!)) return INVALID;
        // The stop takes the mount from the schedule, which would otherwise go back to transmitting.
        await this.#send({ type: 'stop' });
        return this.#send({ type: 'reset' });
      case 'get_info':
        return [['Info', `katrack ${this.station.id}`]];
      case 'dump_state':
        return STATE;
      default:
        return name === 'invalid' ? INVALID : NOT_AVAILABLE;
    }
  }

  /** Clients compare the elevation with the one that they want, so it is theirs for as long as its beam is connected. */
  #position(): { azimuthDeg: number; elevationDeg: number } {
    const { azimuthDeg, elevationDeg, targetElevationDeg, beam } = this.station.telemetry();
    if (elevationDeg !== null && beam !== null && (targetElevationDeg !== null || beam !== this.#elevation.beam)) {
      this.#elevation = { deg: Math.max(0, elevationDeg), beam };
    }
    return { azimuthDeg, elevationDeg: this.#elevation.deg };
  }

  /** A client that asked for 370° expects to hear 370°, and one that asked for 0° must not hear 359.98°. */
  #inWantedTurn(azimuthDeg: number): number {
    const wantedDeg = this.#wantedDeg ?? azimuthDeg;
    const sameDeg = azimuthDeg + 360 * Math.round((wantedDeg - azimuthDeg) / 360);
    const matters = Math.abs(sameDeg - wantedDeg) < 1 || wantedDeg < 0 || wantedDeg > 360;
    return matters && sameDeg >= MIN_AZIMUTH_DEG - 1 && sameDeg <= MAX_AZIMUTH_DEG + 1 ? sameDeg : azimuthDeg;
  }

  async #point(azimuthDeg: number, elevationDeg: number): Promise<Answer> {
    if (!(azimuthDeg >= MIN_AZIMUTH_DEG && azimuthDeg <= MAX_AZIMUTH_DEG && elevationDeg >= 0 && elevationDeg <= 90))
      return INVALID;
    this.#position();
    const answer = await this.#send({ type: 'point', azimuthDeg: azimuthDeg % 360, elevationDeg });
    if (answer === OK) this.#wantedDeg = azimuthDeg;
    return answer;
  }

  /** A bounded move, because on an endless axis one that waited for a stop might never end. */
  #jog(typed: string): Promise<Answer> | Answer {
    const direction = DIRECTIONS[typed] ?? typed;
    const { azimuthDeg, elevationDeg } = this.#position();
    if (direction === 'CW' || direction === 'CCW') {
      return this.#point((azimuthDeg + (direction === 'CW' ? JOG_DEG : 360 - JOG_DEG)) % 360, elevationDeg);
    }
    if (direction !== 'UP' && direction !== 'DOWN') return INVALID;
    const next = this.station
      .sky()
      .beams.find(({ beam }) => beam === this.#elevation.beam + (direction === 'UP' ? 1 : -1));
    return this.#point(azimuthDeg, next?.elevationDeg ?? elevationDeg);
  }

  async #send(command: { type: 'point' | 'stop' | 'park' | 'reset'; [field: string]: unknown }): Promise<number> {
    if (command.type !== 'stop' && !this.#rate.take()) return REJECTED;
    return (await this.station.execute({ id: randomUUID(), ...command })).ok ? OK : REJECTED;
  }
}
