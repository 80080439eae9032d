import { every } from '../../control/clock.js';
import type { Platform } from '../../control/pointing/platform.js';
import { turnDeg } from '../../geometry/angles.js';
import type { Target } from '../../geometry/target.js';
import { formatTime } from '../../geometry/time.js';
import type { Alignment } from '../../planning/alignment-fit.js';
import { InputError, messageOf } from '../../support/errors.js';
import { round, roundOrNull } from '../../support/numbers.js';
import { Aligner, type AlignerParts, checkBeacon } from './alignment-run.js';
import type { AlignmentStore } from '../../storage/alignment-store.js';
import type { StationApi, StationState } from '../../contract/index.js';

const WATCH_MS = 1000;
/** About 5 km, which shifts a low satellite's rise by under a second. */
const REPLAN_DEG = 0.05;

export interface BaseParts extends Omit<AlignerParts, 'stands'> {
  platform: Platform;
  store: AlignmentStore;
  raise: StationApi['raise'];
  /** Plans made before this was called are out of date. */
  onMoved: () => void;
  onChange: () => void;
}

/** Keeps the planner in step with where the base is and how it lies, and aligns it on request. */
export class Base {
  /** The satellite being scanned. */
  aligning: string | null = null;
  #alignment: Alignment | undefined;
  #stopWatching: (() => void) | undefined;
  #plannedSite;
  #run = 0;

  constructor(private readonly parts: BaseParts) {
    this.#plannedSite = parts.rules.observer.site;
  }

  get report(): StationState['alignment'] {
    if (!this.#alignment) return null;
    const { headingDeg, pitchDeg, rollDeg, headingSigmaDeg, tiltSigmaDeg } = this.#alignment;
    const angles = { headingDeg: round(headingDeg, 3), pitchDeg: round(pitchDeg, 3), rollDeg: round(rollDeg, 3) };
    return { ...angles, headingSigmaDeg: round(headingSigmaDeg, 3), tiltSigmaDeg: roundOrNull(tiltSigmaDeg, 3) };
  }

  start(stored: Alignment | undefined): void {
    const { platform, clock } = this.parts;
    if (platform.moving) this.#stopWatching = every(clock, WATCH_MS, () => this.#watch());
    else if (stored) this.#adopt(stored);
  }

  stop(): void {
    this.#stopWatching?.();
  }

  /** Throws if alignment on these cannot start. */
  check(targets: Target[]): void {
    if (this.parts.platform.moving) throw new InputError('only a fixed base can be aligned, and platform.live is set');
    for (const target of targets) checkBeacon(target, this.parts.rules, this.parts.clock.utcMs());
  }

  /** It takes minutes, so its outcome comes as an event. A failure changes nothing. */
  async align(targets: Target[]): Promise<void> {
    const { controller, store, clock, raise, onChange } = this.parts;
    const run = ++this.#run;
    const onTarget = ({ id }: Target): void => {
      this.aligning = id;
      onChange();
    };
    try {
      const alignment = await new Aligner({ ...this.parts, stands: () => run === this.#run }).run(targets, onTarget);
      if (run !== this.#run) throw new InputError('it was interrupted');
      this.#adopt(alignment);
      await store.save(alignment, formatTime(clock.utcMs())).catch((error) => raise('DISK', messageOf(error)));
      const { headingDeg, headingSigmaDeg, pitchDeg, rollDeg, tiltSigmaDeg } = alignment;
      const tilt =
        tiltSigmaDeg === null
          ? ''
          : `; pitch ${pitchDeg.toFixed(2)}°, roll ${rollDeg.toFixed(2)}° ± ${tiltSigmaDeg.toFixed(2)}°`;
      onChange();
      raise('ALIGNED', `The base's heading is ${headingDeg.toFixed(2)}° ± ${headingSigmaDeg.toFixed(2)}°${tilt}`);
    } catch (error) {
      raise('ALIGN_FAILED', `Not aligned: ${messageOf(error)}`);
    }
    if (run !== this.#run) return;
    this.aligning = null;
    controller.request({ type: 'STOP' });
    onChange();
  }

  /** Something else has taken the mount. */
  interrupt(): void {
    this.#run++;
    this.aligning = null;
  }

  #adopt(alignment: Alignment): void {
    const { headingDeg, pitchDeg, rollDeg } = (this.#alignment = alignment);
    this.parts.rules.base = { headingDeg, pitchDeg, rollDeg };
    this.parts.rules.keepOuts.prepare(Math.hypot(pitchDeg, rollDeg));
    this.#tellPlanner();
  }

  #watch(): void {
    const site = this.parts.platform.at(this.parts.clock.utcMs())?.observer.site;
    const { latitudeDeg, longitudeDeg } = this.#plannedSite;
    if (!site || Math.hypot(site.latitudeDeg - latitudeDeg, turnDeg(longitudeDeg, site.longitudeDeg)) < REPLAN_DEG)
      return;
    this.#plannedSite = site;
    this.#tellPlanner();
  }

  #tellPlanner(): void {
    const { planner, rules, onMoved } = this.parts;
    planner('rebase', this.#plannedSite, rules.base).then(onMoved, () => {});
  }
}
