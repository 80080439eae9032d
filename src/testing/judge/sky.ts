// Where each target truly is, as the site sees it: satellites, slots, ground points, feeds, the Sun and the Moon.
import { Body, Equator, Horizon, Observer } from 'astronomy-engine';
import type { ElementSet } from './elements.js';
import type { Ephemerides } from './ephemerides.js';
import { directionOf, earthFixed, length, SiteFrame, slotPosition, unit, type Vector, vectorOf } from './frames.js';
import type { Direction, Truth } from './inputs.js';
import { partsOf } from './terms.js';

const SLOT = /^geo: *([+-]?\d+(?:[.,]\d+)?) *°? *([EW])?$/i;
const GROUND_POINT = /^point: *([+-]?[\d.]+) *, *([+-]?[\d.]+)(?: *, *([+-]?[\d.]+))?$/i;
const BODIES = new Map([
  ['sun', Body.Sun],
  ['moon', Body.Moon],
]);

export type TargetKind = 'satellite' | 'geo' | 'point' | 'feed' | 'body' | 'direction' | 'steered';

export interface Look extends Direction {
  kind: TargetKind;
  /** The same direction, as a unit vector. */
  sight: Vector;
  rangeKm?: number;
  /** The epoch of the elements that it comes from. */
  epochMs?: number;
}

/** Gives where one object is. There are several looks while more than one set of its elements may be in force. */
export type Target = (utcMs: number) => Look[];

export interface Found {
  targets: Target[];
  /** Why the query may also stand for something of which there is no model. */
  gap?: string;
}

export function lookOf(direction: Direction, kind: TargetKind): Look {
  const { azimuthDeg, elevationDeg } = direction;
  return { azimuthDeg, elevationDeg, kind, sight: vectorOf(direction), rangeKm: undefined, epochMs: undefined };
}

export class Sky {
  #frame: SiteFrame | undefined;
  readonly #found = new Map<string, Found>();
  #foundAtChange = 0;

  constructor(
    private readonly ephemerides: Ephemerides,
    private readonly truth: Pick<Truth, 'site' | 'feed'>,
    private readonly tracking: () => { refraction: boolean; closedLoop: boolean },
  ) {}

  /** The horizon of the true site. It is a new object whenever the site has moved. */
  get frame(): SiteFrame {
    const { site } = this.truth;
    if (!this.#frame?.isAt(site)) this.#frame = new SiteFrame(site);
    return this.#frame;
  }

  /** Whatever a query stands for. The answer is the same object until the ephemerides change. */
  find(query: string): Found {
    if (this.#foundAtChange !== this.ephemerides.changes) this.#found.clear();
    this.#foundAtChange = this.ephemerides.changes;
    const found = this.#found.get(query) ?? this.#delayed(query);
    this.#found.set(query, found);
    return found;
  }

  /** An order may take its target to run late, and the station must then aim where the target was that long ago. */
  #delayed(aim: string): Found {
    const { query, offsetS } = partsOf(aim);
    const found = this.#search(query.trim());
    if (offsetS === 0) return found;
    const delayed = found.targets.map(
      (target): Target =>
        (utcMs) =>
          target(utcMs - 1000 * offsetS),
    );
    // If the order's offset is wrong, the closed loop rightly follows the signal to where the satellite truly is.
    return { ...found, targets: this.tracking().closedLoop ? [...delayed, ...found.targets] : delayed };
  }

  #search(query: string): Found {
    const target = this.#uncatalogued(query);
    if (target) return { targets: [target] };
    if (/^(geo|point):/i.test(query)) return { targets: [], gap: `it cannot read the target "${query}"` };
    const { unreadable } = this.ephemerides;
    const gap = `it reads only TLE, and OMM as JSON or CSV, and so not all of ${unreadable.join(' and ')}`;
    const targets = this.ephemerides.find(query).map((sets) => this.#satellite(sets));
    return unreadable.length > 0 ? { targets, gap } : { targets };
  }

  #uncatalogued(query: string): Target | undefined {
    const [, degrees, side] = SLOT.exec(query) ?? [];
    const eastward = side?.toUpperCase() === 'W' ? -1 : 1;
    if (degrees) return this.#fixed(slotPosition(eastward * Number(degrees.replace(',', '.'))), 'geo');
    const [, latitude, longitude, metres = 0] = GROUND_POINT.exec(query) ?? [];
    const place = { latitudeDeg: Number(latitude), longitudeDeg: Number(longitude), altitudeM: Number(metres) };
    if (latitude) return this.#fixed(earthFixed(place), 'point');
    const [, feed] = /^feed: *(.+)$/i.exec(query) ?? [];
    if (feed) return () => this.#feedLooks(feed);
    const body = BODIES.get(query.toLowerCase());
    return body && ((utcMs) => [this.#bodyLook(body, utcMs)]);
  }

  #fixed(position: Vector, kind: TargetKind): Target {
    let last: { frame: SiteFrame; isRefracted: boolean; looks: Look[] } | undefined;
    return () => {
      const { frame } = this;
      const isRefracted = this.tracking().refraction;
      if (last?.frame !== frame || last.isRefracted !== isRefracted)
        last = { frame, isRefracted, looks: [this.#lookAt(position, kind)] };
      return last.looks;
    };
  }

  #satellite(sets: ElementSet[]): Target {
    return (utcMs) => {
      const looks: Look[] = [];
      for (const set of this.ephemerides.inForce(sets, utcMs)) {
        const position = set.positionAt(utcMs);
        if (position) looks.push(this.#lookAt(position, 'satellite', set.epochMs));
      }
      return looks;
    };
  }

  #feedLooks(name: string): Look[] {
    const place = this.truth.feed(name);
    return place ? [this.#lookAt(earthFixed(place), 'feed')] : [];
  }

  #bodyLook(body: Body, utcMs: number): Look {
    const { latitudeDeg, longitudeDeg, altitudeM } = this.frame.place;
    const observer = new Observer(latitudeDeg, longitudeDeg, altitudeM);
    const { ra, dec } = Equator(body, new Date(utcMs), observer, true, true);
    const { azimuth, altitude } = Horizon(new Date(utcMs), observer, ra, dec);
    return this.#bent(lookOf({ azimuthDeg: azimuth, elevationDeg: altitude }, 'body'));
  }

  #lookAt(position: Vector, kind: TargetKind, epochMs?: number): Look {
    const line = this.frame.lineTo(position);
    const { azimuthDeg, elevationDeg } = directionOf(line);
    return this.#bent({ azimuthDeg, elevationDeg, kind, sight: unit(line), rangeKm: length(line), epochMs });
  }

  /** Raises a look as the reference atmosphere of ITU-R P.834 does, if the station file asks for that. */
  #bent(look: Look): Look {
    if (!this.tracking().refraction) return look;
    const trueDeg = Math.max(look.elevationDeg, -1);
    const heightKm = Math.min(Math.max(this.frame.place.altitudeM / 1000, 0), 3);
    const atSeaLevel = 1.728 + 0.5411 * trueDeg + 0.03723 * trueDeg ** 2;
    const byHeight = 0.1815 + 0.06272 * trueDeg + 0.0138 * trueDeg ** 2 + heightKm * (0.01727 + 0.008288 * trueDeg);
    const elevationDeg = Math.min(90, look.elevationDeg + 1 / (atSeaLevel + heightKm * byHeight));
    return { ...look, elevationDeg, sight: vectorOf({ azimuthDeg: look.azimuthDeg, elevationDeg }) };
  }
}
