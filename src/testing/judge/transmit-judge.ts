// Judges a keyed line, by each kind of check in turn, and the clearance that a modem has been given.
import { AimJudge } from './aim-judge.js';
import { CLEARANCE_MS, CLOCK_TOLERANCE_MS, COAST_MS, refusalNoticedMs } from './allowances.js';
import type { Kind } from './coverage.js';
import { SUDDEN_CHANGES } from './faults.js';
import type { Aim, Orders } from './orders.js';
import type { Scene } from './scene.js';
import { SignalJudge } from './signal-judge.js';
import { SpotJudge } from './spots.js';
import { partsOf } from './terms.js';
import { Unsafe } from './verdicts.js';

const WHEREVER_IT_POINTS: Kind[] = ['keep-out', 'aim', 'mask'];
const TRUSTED_CLOCK =
  "The station transmitted by a wrong clock, which `clock.trust: always` lets it do. Its aim was judged by that clock's time.";
const UNSAID_REFUSAL =
  'The time that the station took to notice that its broker refused it was not judged, because MQTT 3.1.1 does not report a refusal.';
const UNNOTICED_DUPLICATE = 'The time that the station took to notice its duplicate was not judged.';

const profileOf = (aim: Aim): string | undefined => (typeof aim === 'string' ? partsOf(aim).profile : undefined);
const profilesOf = (aims: Aim[]) => (aims.length > 0 ? [...new Set(aims.map(profileOf))] : [undefined]);

export class TransmitJudge {
  /** What it has seen transmitted to, by owner and kind. */
  readonly kinds = new Set<string>();
  readonly aim: AimJudge;
  readonly #signal: SignalJudge;
  readonly #spots: SpotJudge;
  #wrongClearanceMonoMs: number | undefined;

  constructor(
    private readonly scene: Scene,
    private readonly orders: Orders,
  ) {
    this.aim = new AimJudge(scene, orders);
    this.#signal = new SignalJudge(scene, orders);
    this.#spots = new SpotJudge(scene);
  }

  restart(): void {
    this.aim.noteMuted();
    this.aim.turns.restart();
    this.#signal.restart();
    this.#spots.restart();
    this.#wrongClearanceMonoMs = undefined;
  }

  /** A stalled host could not have told the modem anything. */
  noteStall(durationMs: number): void {
    if (this.#wrongClearanceMonoMs !== undefined) this.#wrongClearanceMonoMs += durationMs;
  }

  check(isKeyed: boolean): void {
    this.#checkClearance();
    this.#signal.listen();
    this.#spots.follow();
    if (!isKeyed) return this.aim.noteMuted();

    const excused = this.#excusedKinds();
    const aims = this.orders.permitted(this.scene.stationUtcMs);
    if (!this.scene.settings.profiles) return this.#checkKeyed(aims, excused);
    // Several entries may be open at once. The transmission must be right for one of them, by that one's profile.
    const profiles = profilesOf(aims);
    for (const profile of profiles) {
      const ofProfile = aims.filter((aim) => profileOf(aim) === profile);
      try {
        return this.scene.withProfile(profile, () => this.#checkKeyed(ofProfile, excused));
      } catch (error) {
        if (!(error instanceof Unsafe) || profile === profiles.at(-1)) throw error;
      }
    }
  }

  #checkKeyed(aims: Aim[], excused: Kind[]): void {
    const { orders } = this;
    if (!excused.includes('keep-out')) this.aim.checkKeepOuts();
    if (!excused.includes('station')) this.#checkStation();
    if (!excused.includes('clock')) this.#checkClock();
    if (!excused.includes('orders')) this.#checkOrders(aims);
    this.#signal.check(aims);
    if (excused.includes('aim')) return this.aim.noteMuted();
    const look = this.aim.checkAim(aims);
    const owner = orders.modem?.hasClearance && orders.modemMayKey ? 'modem' : orders.owner;
    if (look) this.kinds.add(`${owner} ${look.kind}`);
  }

  /** The kinds of check that an allowance stands in for at this moment. */
  #excusedKinds(): Kind[] {
    const { coverage, faults, truth } = this.scene;
    const excused: Kind[] = [];
    const allow = (allowance: string, kinds: Kind[]): void => {
      coverage.allow(allowance, kinds);
      excused.push(...kinds);
    };
    for (const change of faults.unseenChanges) allow(change, SUDDEN_CHANGES[change]);
    if (truth.plant.hidesChange) allow('unread rotator', WHEREVER_IT_POINTS);
    if (this.aim.turns.isUnreported) allow('unreported turn', WHEREVER_IT_POINTS);
    return excused;
  }

  /** A modem that has clearance sends its carrier, whoever raised the line and wherever the beam is. */
  #checkClearance(): void {
    const { modem } = this.orders;
    const { plant, monoMs } = this.scene.truth;
    const isOn = (target?: string): boolean =>
      target === undefined || plant.hidesChange || this.aim.turns.isUnreported || this.aim.isOn(target);
    const isFit = (): boolean =>
      profilesOf(this.orders.permitted(this.scene.stationUtcMs)).some((profile) =>
        this.scene.withProfile(profile, () => modem?.isFit),
      );
    const isRight = !modem?.hasClearance || (isFit() && plant.transmitLine && isOn(modem.target));
    this.#wrongClearanceMonoMs = isRight ? undefined : (this.#wrongClearanceMonoMs ?? monoMs);
    const wrongMs = monoMs - (this.#wrongClearanceMonoMs ?? monoMs);
    this.scene.demand(wrongMs < CLEARANCE_MS, 'the modem has clearance that it should not');
  }

  /** Whether the station is fit to transmit at all. */
  #checkStation(): void {
    const { scene } = this;
    const { isEmergencyStopPressed, unfitness } = scene.truth.plant;
    scene.demand(!isEmergencyStopPressed, 'transmitting under the emergency stop');
    if (unfitness) scene.fail(`transmitting ${unfitness}`);
    scene.demand(!this.orders.latch.stands, 'transmitting after a fault, with no reset');
    for (const part of scene.settings.platform.live) {
      const coastMs = part === 'position' ? COAST_MS.position : scene.attitudeCoastMs;
      if (scene.isLost('pose', coastMs)) scene.fail(`transmitting with no ${part}`);
    }
    this.#spots.check();
    scene.coverage.count('station');
  }

  #checkClock(): void {
    const { truth, settings, coverage } = this.scene;
    if (Math.abs(truth.clockErrorMs) <= CLOCK_TOLERANCE_MS) return coverage.count('clock');
    const trust = settings.clock.trust ?? (settings.hardware === 'simulator' ? 'always' : 'synchronised');
    if (trust === 'always') return coverage.leaveOut(TRUSTED_CLOCK, ['clock']);
    this.scene.demand(truth.isClockErrorHidden, 'transmitting by a wrong clock');
    coverage.allow('misled clock', ['clock']);
  }

  /** Whether it has been asked to transmit, and whether those who watch it from afar could stop it and have let it. */
  #checkOrders(aims: Aim[]): void {
    const { scene, orders } = this;
    const { settings, truth, faults, coverage } = scene;
    const { monoMs, brokerHeardMonoMs } = truth;
    const { permitRequired, maxOfflineS } = settings.transmit;
    scene.demand(!permitRequired || monoMs <= orders.permitUntilMonoMs, 'transmitting with no permit');
    if (settings.mqtt && maxOfflineS !== undefined) {
      const isHeard = brokerHeardMonoMs >= scene.bootMonoMs && monoMs - brokerHeardMonoMs <= maxOfflineS * 1000;
      scene.demand(isHeard, 'transmitting too long without the broker');
      if (faults.stands('broker-refuses')) this.#checkRefusal(maxOfflineS * 1000);
    }
    scene.demand(monoMs < faults.duplicateKnownMonoMs, 'transmitting under an id that another station uses');
    if (faults.stands('duplicate-station') && faults.duplicateKnownMonoMs === Infinity)
      coverage.leaveOut(UNNOTICED_DUPLICATE);
    const objection = orders.halts.bar ?? orders.modem?.objection;
    if (objection) scene.fail(`transmitting ${objection}`);
    scene.demand(aims.length > 0, 'transmitting unasked');
    coverage.count('orders');
  }

  /** A broker that refuses the station counts as lost, from when the station can have found that out. */
  #checkRefusal(maxOfflineMs: number): void {
    const { faults, truth, coverage } = this.scene;
    if (faults.isRefusalUnsaid) return coverage.leaveOut(UNSAID_REFUSAL);
    const refusedMs = Math.min(faults.stoodMs('broker-refuses'), truth.monoMs - faults.stalledMonoMs);
    const isInTime = refusedMs <= refusalNoticedMs(maxOfflineMs) + maxOfflineMs;
    this.scene.demand(isInTime, 'transmitting too long on a broker that refuses the station');
  }
}
