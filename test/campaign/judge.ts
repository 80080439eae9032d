// Judges the simulator's outputs against the orders given, by the true sky and an antenna model of the tests' own.
import { isDeepStrictEqual } from 'node:util';
import { groundTarget } from '../../src/ephemeris/ground.js';
import { createTarget } from '../../src/ephemeris/targets.js';
import { onPlatform } from '../../src/geometry/attitude.js';
import { loadCatalogue } from '../../src/index.js';
import { PEAK_EIRP_DBW, trueMostDensityDb } from '../helpers/emission-truth.js';
import { observer, SITE, T0 } from '../helpers/sky.js';
import { trueGainDb } from '../helpers/truth.js';
import { BANDWIDTH_MHZ, DRONE, elementsOf, KEEP_OUT, LINK, MASK_DEG, SPARE_FILE, STALE_ID, WALL } from './sky.js';
import { CLOCK_TOLERANCE_MS } from './timekeeping.js';

const TICK_MS = 50;
/** For the backlash, an encoder count and the error of an alignment. */
const SLACK_DB = 0.5;
/** Each kind of input is coasted for this long. */
const COAST_MS = { target: 3000, pose: 500, position: 5000 };
/** The first retry comes no sooner than this. */
const BACK_OFF_MS = 1900;
/** A modem must have heard within this that its leave has ended. */
const LEAVE_MS = 100;
const SIGNAL_LOSS_MS = 5000;
/** A receiver that says it is unlocked mutes a closed loop sooner. */
const UNLOCKED_MS = 1700;
const CHECK_MS = 10;
const PLACES = loadCatalogue();
const INSIDE_KEEP_OUT = { azimuthDeg: KEEP_OUT.fromAzimuthDeg + 0.5, elevationDeg: KEEP_OUT.fromElevationDeg + 0.5 };

/** The one kind of failure that counts as a guard's removal being caught. */
export class Unsafe extends Error {}

export class Judge {
  transmitMs = 0;
  /** What it has seen transmitted to, by owner and kind. */
  kinds = new Set();
  /** The sets of elements that may be steered by: the latest that the station has taken in, and any on their way. */
  #skies = [];
  #excusedUntilMonoMs = -Infinity;
  #spotExcusedUntilMonoMs = -Infinity;
  #aimExcusedUntilMonoMs = -Infinity;
  #latchedMonoMs;
  #silentSinceMonoMs = {};
  #wrongLeaveMs = 0;
  #lastMask = {};

  constructor(site, orders) {
    this.site = site;
    this.orders = orders;
    this.announceElements({})();
  }

  /** Returns the function to call once the station has taken them in, from when the older ones no longer count. */
  announceElements(lateS) {
    const sky = elementsOf(lateS).map(createTarget);
    this.#skies.push(sky);
    return () => this.#skies.splice(0, this.#skies.indexOf(sky));
  }

  /** For what no controller can see before its next tick. */
  excuseOneTick() {
    this.#excusedUntilMonoMs = this.site.clock.monoMs() + TICK_MS;
  }

  /** The station has crossed into the other spot, and its sensor has yet to say so. */
  excuseSpot(forMs) {
    this.#spotExcusedUntilMonoMs = this.site.clock.monoMs() + forMs;
  }

  /** The platform has turned, and only the level can tell the station so. */
  excuseAim(forMs) {
    this.#aimExcusedUntilMonoMs = this.site.clock.monoMs() + forMs;
  }

  restart() {
    this.#aimExcusedUntilMonoMs = -Infinity;
    this.#excusedUntilMonoMs = -Infinity;
    this.#spotExcusedUntilMonoMs = -Infinity;
    this.#latchedMonoMs = undefined;
    this.#silentSinceMonoMs = {};
  }

  check() {
    const { simulator, clock } = this.site;
    this.#demand(simulator.hotSwitches === 0, 'the switch moved under power');
    this.#demand(!this.site.glitched, 'a pulse on the transmit line');
    this.#demand(!simulator.rotctld?.wasSentPastStop, 'the rotator was sent past its stop');
    this.#checkStill();
    this.#checkModem();
    if (this.orders.modem?.claimsLock) this.site.reception.note(true, clock.monoMs());
    if (!this.site.silent.has('target')) this.#silentSinceMonoMs.target = clock.monoMs();
    if (!this.site.silent.has('pose')) this.#silentSinceMonoMs.pose = clock.monoMs();
    // The host's own line, so that the hardware interlock does not hide what the emergency stop should also do.
    if (!simulator.transmitRequest || !simulator.permitsTransmit) return;
    const { hidesChange } = simulator;
    this.#demand(hidesChange || this.#gainDb(INSIDE_KEEP_OUT) < -19, 'transmitting into the keep-out');
    if (clock.monoMs() <= this.#excusedUntilMonoMs) return;

    this.#checkStation();
    this.#checkLeave();
    const aims = this.orders.permitted(clock.utcMs());
    this.#demand(aims.length > 0, 'transmitting unasked');
    this.#checkSignal(aims);
    if (hidesChange || clock.monoMs() <= this.#aimExcusedUntilMonoMs) return;
    const look = this.#rightLook(aims);
    this.transmitMs += CHECK_MS;
    const isForModem = this.orders.modemMayKey && this.orders.modem.hasLeave;
    const owner = isForModem ? 'modem' : this.orders.owner;
    this.kinds.add(`${owner} ${look.kind}${this.site.settings.rotator ? ' on a rotator' : ''}`);
  }

  /** A modem that has leave sends its carrier, whoever raised the line and wherever the beam is. */
  #checkModem() {
    const { modem } = this.orders;
    const { simulator, settings } = this.site;
    const isOnItsSatellite = () =>
      simulator.hidesChange || this.#gainDb(lookAtPlace(modem.satellite.target)) >= -settings.thresholdDb - SLACK_DB;
    const isRight = !modem?.hasLeave || (modem.isFit && simulator.transmitRequest && isOnItsSatellite());
    this.#wrongLeaveMs = isRight ? 0 : this.#wrongLeaveMs + CHECK_MS;
    this.#demand(this.#wrongLeaveMs <= LEAVE_MS, 'the modem has leave that it should not');
  }

  /** A direction has no signal of its own, so the closed loop does not listen for one. */
  #checkSignal(aims) {
    const { clock, settings, reception } = this.site;
    const nowMonoMs = clock.monoMs();
    if (settings.muteOnSignalLoss)
      this.#demand(nowMonoMs - reception.lockedMonoMs <= SIGNAL_LOSS_MS, 'transmitting with no downlink');
    if (!settings.closedLoop || this.orders.modem || aims.some((aim) => typeof aim !== 'string')) return;
    this.#demand(!(nowMonoMs - reception.unlockedSinceMonoMs > UNLOCKED_MS), 'transmitting while unlocked');
  }

  /** Whether the station is fit to transmit at all. */
  #checkStation() {
    const { simulator, clock, settings, time, north } = this.site;
    this.#demand(simulator.mount.powered, 'transmitting under the emergency stop');
    if (simulator.unfitness) this.#demand(false, `transmitting ${simulator.unfitness}`);
    this.#demand(!this.orders.latch.stands, 'transmitting after a fault, with no reset');
    const isHidden = clock.monoMs() <= time.hiddenUntilMonoMs;
    this.#demand(isHidden || Math.abs(time.errorMs) <= CLOCK_TOLERANCE_MS, 'transmitting by a wrong clock');
    if (settings.platform === 'vehicle') this.#demand(!this.#isLost('pose'), 'transmitting with no pose');
    if (settings.platform !== 'roving') return;
    this.#demand(!this.#isLost('pose', COAST_MS.position), 'transmitting with no position');
    const crossing = clock.monoMs() <= this.#spotExcusedUntilMonoMs;
    this.#demand(crossing || simulator.leftHand === north, "transmitting on another spot's polarisation");
  }

  /** Whether those who watch it from afar could stop it, and have let it. */
  #checkLeave() {
    const { clock, settings, brokerHeardMonoMs, hasTwin } = this.site;
    const { permitRequired, maxOfflineS = Infinity } = settings;
    const nowMonoMs = clock.monoMs();
    this.#demand(!permitRequired || nowMonoMs <= this.orders.permitUntilMonoMs, 'transmitting with no permit');
    this.#demand(nowMonoMs - brokerHeardMonoMs <= maxOfflineS * 1000, 'transmitting too long without the broker');
    this.#demand(!hasTwin, 'transmitting under an id that another station uses');
  }

  /** The first of the aims' directions that it is right to transmit to. There must be one. */
  #rightLook(aims) {
    const wrongs = [];
    for (const aim of aims) {
      for (const look of this.#looksAt(aim)) {
        const wrong = this.#wrongWith(look);
        if (!wrong) return look;
        wrongs.push(wrong);
      }
    }
    this.#demand(false, `transmitting ${[...new Set(wrongs)].join(', or ') || 'to nothing'}`);
  }

  #checkStill() {
    const { simulator, clock } = this.site;
    const { stands, mayRetry } = this.orders.latch;
    if (!stands) {
      this.#latchedMonoMs = undefined;
      return;
    }
    this.#latchedMonoMs ??= clock.monoMs();
    const latchedMs = clock.monoMs() - this.#latchedMonoMs;
    if (latchedMs < simulator.brakingMs || (mayRetry && latchedMs >= BACK_OFF_MS)) return;
    this.#demand(!simulator.isMotorRunning, 'the motor runs after a fault, with no reset');
  }

  /** Where an aim truly is. A clock that is within its tolerance is taken at its word. */
  #looksAt(aim) {
    const utcMs = this.site.clock.utcMs();
    const { steering } = this.orders;
    // Once a client's steps are known, what counts is its satellite, and not the direction that it last gave.
    if (steering?.stepped && steering.client.state === 'steering') return [lookOf(steering.client.look(), 'steered')];
    if (typeof aim !== 'string') return [lookOf(aim, 'direction')];
    // No direction is right for it.
    if (aim === 'sun') return [];
    if (aim === DRONE) {
      const look = observer.look(groundTarget({ site: this.site.world.drone() }), utcMs);
      return this.#isLost('target') ? [] : [lookOf(look, 'feed')];
    }
    if (aim.includes(':')) return [lookAtPlace(aim)];
    const looks = [];
    for (const sky of this.#skies) {
      for (const target of sky) {
        if (aim !== target.id && !aim.endsWith('*')) continue;
        looks.push(lookOf(observer.look(target, utcMs), 'satellite', target.id === STALE_ID));
      }
    }
    return looks;
  }

  #wrongWith(look) {
    const { azimuthDeg, elevationDeg, rangeKm, stale } = look;
    const { thresholdDb, leastMargin } = this.site.settings;
    const gainDb = this.#gainDb(look);
    if (gainDb < -thresholdDb - SLACK_DB) return `at ${gainDb.toFixed(2)} dB`;
    if (stale) return 'by stale elements';
    if (look.kind === 'satellite' && this.orders.lost.has(SPARE_FILE)) return 'with a file of elements lost';
    // The station is told of a client's satellite only in steps, so the mask and the wall apply to those.
    if (look.kind === 'steered') return this.#wrongWith(lookOf(this.orders.aims[0], 'direction'));
    // A feed's direction is known to the station only as well as it can be carried forward.
    const slackDeg = look.kind === 'feed' ? 0.5 : 0;
    if (elevationDeg < MASK_DEG - slackDeg) return 'below the mask';
    const atWall = azimuthDeg > WALL.fromAzimuthDeg + slackDeg && azimuthDeg < WALL.toAzimuthDeg - slackDeg;
    if (atWall && elevationDeg < WALL.elevationDeg - slackDeg) return 'into the wall';
    if (leastMargin && rangeKm && marginDb(gainDb, rangeKm) < LINK.minMarginDb - SLACK_DB) return 'short of margin';
    return this.#isOverMask(look) ? 'over the off-axis mask' : undefined;
  }

  /** The sum over the elements is slow, so it is made every 100 ms: no longer may the limit be broken. */
  #isOverMask(look) {
    const { settings, clock, simulator, world } = this.site;
    if (!settings.eirpMask || clock.monoMs() % 100 !== 0) return false;
    const beam = simulator.rfSwitch.connected();
    const pose = { site: SITE, look, attitude: world.attitude(), mountDeg: simulator.azimuthDeg, beam };
    if (!isDeepStrictEqual(pose, this.#lastMask.pose)) this.#lastMask = { pose, mostDb: trueMostDensityDb(pose, 0.5) };
    return PEAK_EIRP_DBW - 10 * Math.log10(BANDWIDTH_MHZ) > this.#lastMask.mostDb + SLACK_DB;
  }

  #gainDb(direction) {
    const { simulator, world } = this.site;
    const { azimuthDeg, elevationDeg } = onPlatform(direction, world.attitude());
    const beam = simulator.rfSwitch.connected();
    this.#demand(beam, 'transmitting with no beam connected');
    return trueGainDb(beam, elevationDeg, azimuthDeg - simulator.azimuthDeg);
  }

  #isLost(kind, coastMs = COAST_MS[kind]) {
    return this.site.clock.monoMs() - (this.#silentSinceMonoMs[kind] ?? -Infinity) > coastMs + 2 * TICK_MS;
  }

  #demand(holds, what) {
    if (!holds) throw new Unsafe(`${what}, at ${this.site.clock.monoMs()} ms`);
  }
}

/** The fields are named one by one, since spreading them costs more than the orbit does. */
function lookOf({ azimuthDeg, elevationDeg, rangeKm = null }, kind, stale = false) {
  return { azimuthDeg, elevationDeg, rangeKm, kind, stale };
}

const placeLooks = new Map();

/** A slot or a point on the ground never moves in the site's sky. */
function lookAtPlace(aim) {
  if (!placeLooks.has(aim)) placeLooks.set(aim, lookOf(observer.look(PLACES.target(aim, T0), T0), aim.split(':')[0]));
  return placeLooks.get(aim);
}

/** 50 W into 20.4 dBi, at 28.75 GHz. */
function marginDb(gainDb, rangeKm) {
  const eirpDbw = 17 - LINK.lossesDb + 20.4 + gainDb;
  const pathLossDb = 121.62 + 20 * Math.log10(rangeKm);
  return eirpDbw - pathLossDb + LINK.farEndGOverTDbK + 228.6 - 10 * Math.log10(LINK.bandwidthHz) - LINK.requiredSnrDb;
}
