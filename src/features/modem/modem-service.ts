// Joins a modem to the supervisor chart: it passes on what the modem asks, and works out what the modem is told.
import {
  controlModeOf,
  isModemDisarmed,
  isModemTesting,
  modemVoiceOf,
} from '../../../state-machines/supervisor/chart.js';
import { refusal, type Reply, type Sender, type StationState } from '../../contract/index.js';
import type {
  ModemCaller,
  ModemCommand,
  ModemLink,
  ModemPosition,
  ModemSatellite,
  ModemStatus,
  ModemTuning,
} from '../../contract/modem.js';
import { type Goal, targetOf, termsOfGoal } from '../../core/control/orders.js';
import { aimAt } from '../../core/pointing/aim.js';
import type { Carrier, CoreServices } from '../../core/plugin.js';
import { setupWithProfile } from '../../core/profiles.js';
import { isGeoSlot, parseGeoSlot } from '../../ephemeris/geo-slot.js';
import { geostationaryTarget } from '../../geometry/geostationary.js';
import { toUtcMs } from '../../geometry/time-scales.js';
import { InputError } from '../../support/errors.js';
import { type CarrierLimits, carrierObjection, limitsSkew, orbitObjection, skewObjection } from './modem-limits.js';

const GPS_EPOCH_MS = Date.UTC(1980, 0, 6);

/** What the modem on one connection has said. */
interface ModemConnection {
  caller: ModemCaller;
  name?: string;
  tuning: ModemTuning;
  /** The slot that the modem has named. It is undefined where the station file names the target instead. */
  slot?: ModemSatellite;
  searches: number;
  isOpen: boolean;
  /** The objection that was last sent to the chart. The chart's own copy lags behind until the station has started. */
  objection?: string;
  skewObjection?: string;
}

export class ModemService {
  #connection: ModemConnection | undefined;

  constructor(private readonly core: CoreServices) {}

  /** The modem's carrier, provided that the modem would have clearance if the transmit line were up. */
  get carrier(): Carrier | undefined {
    const tuning = this.#isCleared() ? this.#connection?.tuning : undefined;
    return tuning && { frequencyGhz: tuning.transmitGhz, bandwidthMhz: tuning.bandwidthMhz };
  }

  get report(): StationState['modem'] {
    if (!this.#connection) return null;
    const { snapshot } = this.core.supervisor;
    const { query, refusal, objection } = snapshot.context.modem;
    const { caller, name, tuning } = this.#connection;
    const testing = isModemTesting(snapshot) ? 'It has asked to test its transmitter, which is not offered' : undefined;
    const isDisarmed = caller.terms.transmit && isModemDisarmed(snapshot);
    const disarmed = isDisarmed ? 'The disk took no write at a start. Send release to let it transmit' : undefined;
    return {
      link: modemVoiceOf(snapshot),
      name: name ?? null,
      target: query ?? null,
      receiveGhz: tuning.receiveGhz ?? null,
      transmitGhz: tuning.transmitGhz ?? null,
      bandwidthMhz: tuning.bandwidthMhz ?? null,
      mayKey: caller.terms.transmit && !isDisarmed,
      problem: refusal ?? testing ?? objection ?? disarmed ?? null,
    };
  }

  connect(caller: ModemCaller): ModemLink {
    const { supervisor, raise, announceCommand } = this.core;
    const connection: ModemConnection = { caller, tuning: {}, searches: 0, isOpen: true };
    const sender: Sender = { source: 'modem', peer: caller.peer };
    this.#connection = connection;
    supervisor.send({ type: 'MODEM_CONNECTED', terms: caller.terms });
    raise('MODEM_CONNECTED', `A modem has connected${caller.peer ? ` from ${caller.peer}` : ''}`);
    const stopWatching = this.#watch(connection);
    return {
      execute: async (command) => {
        const onReply = announceCommand(command, sender);
        const reply = this.#answer(command, connection);
        await onReply(reply);
        return reply;
      },
      heard: () => supervisor.send({ type: 'MODEM_HEARD' }),
      isSilent: () => modemVoiceOf(supervisor.snapshot) === 'silent',
      signal: (report) => this.#passOn(report),
      status: () => this.#status(connection),
      position: () => this.#position(),
      close: () => {
        connection.isOpen = false;
        stopWatching();
        supervisor.send({ type: 'MODEM_CLOSED' });
      },
    };
  }

  /** Judges the modem's carrier, and tells the chart if the reason for refusing it has changed. */
  judge(): void {
    const { supervisor, raise } = this.core;
    const connection = this.#connection;
    if (!connection?.isOpen) return;
    const { tuning, slot, caller } = connection;
    connection.skewObjection = limitsSkew(tuning) ? this.#judgeSkew(connection) : undefined;
    const objection =
      carrierObjection(tuning, caller.terms, this.#carrierLimits()) ??
      (slot && orbitObjection(slot, this.core)) ??
      connection.skewObjection;
    if (objection === connection.objection) return;
    connection.objection = objection;
    supervisor.send({ type: 'MODEM_JUDGED', objection });
    if (objection) raise('MODEM_PROBLEM', `The modem has no clearance to transmit. ${objection}`);
  }

  /** The keep-outs and the mask are judged for the carrier of the profile in force, so the modem's must be that one. */
  #carrierLimits(): CarrierLimits {
    const { setup, rules, supervisor } = this.core;
    const { profile } = termsOfGoal(supervisor.antenna.orders.goal);
    return profile === undefined ? this.core : { setup: setupWithProfile(setup, setup.profiles![profile]!), rules };
  }

  /** Keeps the modem informed of each change in the charts. Returns the function that ends this. */
  #watch(connection: ModemConnection): () => void {
    const { supervisor } = this.core;
    const { antenna } = supervisor;
    // The modem is told after the charts' step, so that its socket cannot hold up a tick.
    const tellSoon = (): void => queueMicrotask(connection.caller.onChange);
    let before = antenna.state;
    const countSearch = (): void => {
      if (before === 'searching' && antenna.state !== 'searching') connection.searches++;
      before = antenna.state;
    };
    let { profile } = termsOfGoal(antenna.orders.goal);
    const followProfile = (): void => {
      const inForce = termsOfGoal(antenna.orders.goal).profile;
      if (inForce === profile) return;
      profile = inForce;
      this.judge();
    };
    const stops = [
      antenna.changed.on(followProfile),
      antenna.changed.on(countSearch),
      antenna.changed.on(tellSoon),
      supervisor.changed.on(tellSoon),
      antenna.aboutToTick.on(() => limitsSkew(connection.tuning) && this.judge()),
    ];
    return () => stops.forEach((stop) => stop());
  }

  #answer(command: ModemCommand, connection: ModemConnection): Reply {
    try {
      this.#obey(command, connection);
      return { id: null, ok: true };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.core.raise('MODEM_PROBLEM', `The modem's satellite cannot be followed: ${error.message}`);
      return refusal(null, error.code, error.message);
    } finally {
      this.core.news.carrierChanged.emit();
      queueMicrotask(this.core.publishState);
    }
  }

  #obey(command: ModemCommand, connection: ModemConnection): void {
    const { supervisor } = this.core;
    switch (command.type) {
      case 'modem-find':
        return this.#find(command, connection);
      case 'modem-tune':
        connection.tuning = command;
        return this.judge();
      case 'modem-transmit':
        return supervisor.send({ type: command.enabled ? 'MODEM_KEY' : 'MODEM_UNKEY' });
      case 'modem-mute':
        return supervisor.send({ type: command.muted ? 'MODEM_MUTE' : 'MODEM_UNMUTE' });
      case 'modem-test':
        return supervisor.send({ type: 'MODEM_TEST' });
      case 'modem-identify':
        connection.name = command.name;
    }
  }

  #find({ longitudeDeg, inclinationDeg = 0 }: Partial<ModemSatellite>, connection: ModemConnection): void {
    const { supervisor, raise } = this.core;
    const { steer, target } = connection.caller.terms;
    const namesSlot = steer && target === undefined;
    const slot = namesSlot && longitudeDeg !== undefined ? { longitudeDeg, inclinationDeg } : undefined;
    if (namesSlot && !slot) throw new InputError('it has named none');
    const query = slot ? `geo:${slot.longitudeDeg.toFixed(6)}` : target;
    connection.slot = slot;
    connection.searches = 0;
    supervisor.send({ type: 'MODEM_FIND', query: query && idOf(query) });
    this.judge();
    if (query === undefined || controlModeOf(supervisor.snapshot) !== 'operator') return;
    raise('MODEM_OVERRIDDEN', `The modem wants ${idOf(query)}, and an operator has the mount; send release`);
  }

  /**
   * Judges the skew. A named slot is judged even before the mount is on it. While the target's direction is unknown,
   * the last judgement stands.
   */
  #judgeSkew({ tuning, slot, skewObjection: last }: ModemConnection): string | undefined {
    const { supervisor, platform, clock } = this.core;
    const goal: Goal | undefined = slot
      ? { kind: 'chase', target: geostationaryTarget(slot.longitudeDeg) }
      : supervisor.antenna.orders.goal;
    const aim = aimAt(goal, platform, clock.utcMs());
    return aim ? skewObjection(tuning, aim, last !== undefined) : last;
  }

  /**
   * Says whether the mount follows the modem's satellite. An operator's order or the schedule may have put it there
   * too.
   */
  #isOnItsSatellite(): boolean {
    const { snapshot, antenna } = this.core.supervisor;
    const { modem, modemTerms } = snapshot.context;
    if (!modemTerms?.steer) return true;
    const target = targetOf(antenna.orders.goal);
    if (!target || modem.query === undefined) return false;
    if (snapshot.matches({ modem: { link: { connected: { satellite: 'served' } } } })) return true;
    const query = modem.query.toLowerCase();
    return [target.id, target.name].some((word) => word.toLowerCase() === query);
  }

  #isCleared(): boolean {
    const { snapshot } = this.core.supervisor;
    const isFit = snapshot.context.modem.objection === undefined && !isModemTesting(snapshot);
    return isFit && modemVoiceOf(snapshot) === 'speaking' && this.#isOnItsSatellite();
  }

  /** The modem listens for its own satellite, so its level and lock are dropped while the mount follows another. */
  #passOn(report: { levelDb?: number; locked?: boolean }): void {
    const { supervisor, inputs } = this.core;
    const { query } = supervisor.snapshot.context.modem;
    const followsAnother = query !== undefined && targetOf(supervisor.antenna.orders.goal) && !this.#isOnItsSatellite();
    if (!followsAnother) inputs.take('signal', report, 'modem');
  }

  #status({ searches }: ModemConnection): ModemStatus {
    const { snapshot, antenna } = this.core.supervisor;
    return {
      functional: snapshot.matches({ recovery: 'operating' }) && snapshot.context.modem.refusal === undefined,
      mayTransmit: antenna.transmitting && this.#isCleared(),
      searches,
    };
  }

  #position(): ModemPosition | undefined {
    const { supervisor, platform, clock } = this.core;
    const utcMs = clock.utcMs();
    const site = platform.at(utcMs)?.observer.site;
    const gpsAheadMs = utcMs - toUtcMs(utcMs, 'GPS');
    const gpsS = Math.floor((utcMs + gpsAheadMs - GPS_EPOCH_MS) / 1000);
    return site && { ...site, gpsS: supervisor.antenna.orders.clockTrusted ? gpsS : undefined };
  }
}

/**
 * Returns the one id of a geostationary slot, which can be spelled in many ways. Any other query is returned as it is.
 */
function idOf(query: string): string {
  return isGeoSlot(query) ? parseGeoSlot(query).id : query;
}
