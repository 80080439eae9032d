import { type Clock, sleep } from '../../control/clock.js';
import { type Direction, RAD_PER_DEG, separationDeg } from '../../geometry/angles.js';
import { onPlatform } from '../../geometry/attitude.js';
import type { Target } from '../../geometry/target.js';
import { type Alignment, type Bearing, fitAttitude, type ScanSample } from '../../planning/alignment-fit.js';
import type { PlanRules } from '../../planning/rules.js';
import { InputError } from '../../support/errors.js';
import { clamp } from '../../support/numbers.js';
import type { Controller } from '../controller.js';
import type { Inputs } from './inputs.js';
import type { PlannerCall } from '../planner/planner.js';

const STEP_MS = 50;
const SILENCE_MS = 3000;
/** On the sky; a higher satellite takes more azimuth for the same. */
const [FINE_REACH_DEG, FINE_DEG_S] = [8, 2.5];
const FINE_SWEEPS = 4;
/** How far from its expected bearing a later satellite is sought, for a tilt that is not yet known. */
const TILT_REACH_DEG = 6;
const MAX_ELEVATION_DEG = 65;

export interface AlignerParts {
  controller: Controller;
  inputs: Inputs;
  planner: PlannerCall;
  clock: Clock;
  rules: PlanRules;
  /** False once anything else has taken the mount. */
  stands: () => boolean;
}

/** Throws unless the target can be scanned: it must stand nearly still, neither too low nor too high. */
export function checkBeacon(target: Target, { observer, maskDeg }: PlanRules, utcMs: number): void {
  const look = observer.look(target, utcMs);
  if (separationDeg(look, observer.look(target, utcMs + 60_000)) > 0.05)
    throw new InputError(`${target.name} moves too fast; align on a geostationary satellite`);
  if (look.elevationDeg < maskDeg || look.elevationDeg > MAX_ELEVATION_DEG) {
    throw new InputError(
      `${target.name} is at ${look.elevationDeg.toFixed(0)}°; align on one from ${maskDeg}° to ${MAX_ELEVATION_DEG}°`,
    );
  }
}

/** Scans known satellites with the receiver, and works out how the base lies. It moves the mount as an operator would. */
export class Aligner {
  constructor(private readonly parts: AlignerParts) {}

  async run(targets: Target[], onTarget: (target: Target) => void): Promise<Alignment> {
    const { planner, rules, clock } = this.parts;
    const found: (Bearing & { sky: Direction })[] = [];
    for (const target of targets) {
      this.#check();
      onTarget(target);
      const sky = rules.observer.look(target, clock.utcMs());
      const attitude = found.length > 0 ? fitAttitude(found.slice(0, 1), rules.base) : undefined;
      const { azimuthDeg, elevationDeg } = attitude ? onPlatform(sky, attitude) : sky;
      const stretch = 1 / Math.cos(elevationDeg * RAD_PER_DEG);
      const aimDeg = clamp(rules.antenna.beamFor(elevationDeg).elevationDeg, 0, 90);
      // Where beams overlap, the loop's choice is the one to fit.
      await this.#goTo(undefined, aimDeg);
      const beam = this.parts.controller.orders.beam!;

      let nearDeg = azimuthDeg;
      if (!attitude) {
        const fromDeg = this.parts.controller.measure().azimuthDeg;
        const turn = await this.#sweep([fromDeg, fromDeg + 362], Math.min(12, 0.9 * rules.axis.maxSpeedDegS), aimDeg);
        nearDeg = await planner('fitTurn', turn, beam, elevationDeg);
      }
      const doubtDeg = attitude ? TILT_REACH_DEG : 2;
      const reachDeg = FINE_REACH_DEG * stretch + doubtDeg;
      const ends = Array.from({ length: FINE_SWEEPS + 1 }, (_, index) => nearDeg + (index % 2 ? reachDeg : -reachDeg));
      await this.#goTo(ends[0], aimDeg);
      const lobe = await this.#sweep(ends, Math.min(FINE_DEG_S * stretch, 0.9 * rules.axis.maxSpeedDegS), aimDeg);
      found.push({ ...(await planner('fitLobe', lobe, beam, elevationDeg, nearDeg, doubtDeg)), sky });
    }
    return fitAttitude(found, rules.base);
  }

  /** Without an azimuth, it only waits for the mount to be homed. */
  async #goTo(azimuthDeg: number | undefined, elevationDeg: number): Promise<void> {
    const { controller } = this.parts;
    await this.#point(azimuthDeg ?? controller.measure().azimuthDeg, elevationDeg);
    while (controller.mode !== 'pointing' || !controller.orders.switchSettled) await this.#wait();
  }

  /** Leads the mount from each end to the next, and notes where it really was at each report of the level. */
  async #sweep(endsDeg: number[], speedDegS: number, elevationDeg: number): Promise<ScanSample[]> {
    const { controller, inputs, clock } = this.parts;
    const samples: ScanSample[] = [];
    let heardMonoMs = clock.monoMs();
    const unsubscribe = inputs.signal.on(({ levelDb }) => {
      const { azimuthDeg, velocityDegS } = controller.measure();
      // A very fast receiver adds time to the fit, not knowledge.
      if (velocityDegS !== 0 && clock.monoMs() - heardMonoMs < 40) return;
      heardMonoMs = clock.monoMs();
      samples.push({ mountDeg: azimuthDeg, levelDb });
    });
    try {
      for (const [index, toDeg] of endsDeg.slice(1).entries()) {
        const fromDeg = endsDeg[index]!;
        const steps = Math.ceil((1000 * Math.abs(toDeg - fromDeg)) / speedDegS / STEP_MS);
        for (let step = 1; step <= steps; step++) {
          if (clock.monoMs() - heardMonoMs > SILENCE_MS)
            throw new InputError('no signal level is arriving; publish it to input/signal');
          await this.#point(fromDeg + ((toDeg - fromDeg) * step) / steps, elevationDeg);
        }
      }
      await this.#goTo(endsDeg.at(-1), elevationDeg);
      return samples;
    } finally {
      unsubscribe();
    }
  }

  async #point(azimuthDeg: number, elevationDeg: number): Promise<void> {
    this.#check();
    this.parts.controller.request({ type: 'GO', goal: { kind: 'point', azimuthDeg, elevationDeg, onMount: true } });
    await this.#wait();
  }

  async #wait(): Promise<void> {
    await sleep(this.parts.clock, STEP_MS);
    this.#check();
  }

  #check(): void {
    const operating = this.parts.controller.snapshot.matches({ mode: 'operating' });
    if (!operating || !this.parts.stands()) throw new InputError('it was interrupted');
  }
}
