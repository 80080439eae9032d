// The actions of a seed in which an operator, a rotctld client or a modem sends something, each by a real inlet.
import { REPLY_MS } from '../../../src/client/locator.js';
import { safetyCommandIn } from '../../../src/contract/index.js';
import { createTarget } from '../../../src/ephemeris/targets.js';
import { turnDeg, wrap360 } from '../../../src/geometry/angles.js';
import { observer } from '../../helpers/sky.js';
import { CARRIERS, SATELLITES } from '../modem.js';
import { BEACON, DECK_KEEP_OUT, elementsOf, ephemerisText, KEEP_OUT } from '../sky.js';

const COMMAND_INLETS = ['mqtt', 'mqtt', 'http', 'monitor', 'local'];
const CLIENTS_SKY = elementsOf().map(createTarget);
const KEEP_ALIVE = 'C 9 9 0 7 -40';

export class Sending {
  /** The inlet of the present action. */
  via = 'local';
  #lateS = {};
  #skippedIds = [];
  /** For this much longer, `katrack send` may be repeating a safety command. */
  #mayRepeatMs = 0;
  /** The rotctld client's satellite, its tolerance, and the direction that it last gave. */
  #client;
  #modem = 'closed';

  constructor(script, settings) {
    Object.assign(this, { script, settings });
  }

  chooseInlet() {
    this.via = this.script.oneOf(...COMMAND_INLETS);
  }

  /** A rotctld client gives a new direction once a second, if the last is out by more than its tolerance. */
  async wait(durationMs) {
    for (let leftMs = durationMs; leftMs > 0;) {
      const stepMs = this.#client ? Math.min(leftMs, 1000) : leftMs;
      await this.script.take({ waitS: stepMs / 1000 });
      leftMs -= stepMs;
      this.#mayRepeatMs -= stepMs;
      if (stepMs === 1000) await this.#steerOnce();
    }
  }

  /** No reply is awaited, so that commands overlap as those of several people do. */
  send(type, fields = {}, via = this.via) {
    if (safetyCommandIn({ type, ...fields })) this.#mayRepeatMs = REPLY_MS + 1000;
    return this.script.take({ send: { type, ...fields }, via, noWait: true });
  }

  outwaitRepeats() {
    return this.wait(this.#mayRepeatMs);
  }

  track = (target) => this.send('track', { target });
  constellation = (targets) => this.send('constellation', { targets });
  point = (azimuthDeg, elevationDeg) => this.send('point', { azimuthDeg, elevationDeg });
  align = () => this.send('align', { targets: [BEACON] });
  rule = (name, target, transmit) => this.send('rule', { name, targets: [target], transmit, priority: 5 });
  cancel = (name) => this.send('cancel', { name });
  lockout = (name) => this.send('lockout', { name });
  unlock = (name) => this.send('unlock', { name });
  permit = (seconds) => this.send('permit', { seconds });
  renew = (seconds) => this.send('permit', { seconds, renew: true });
  removeElements = () => this.send('ephemeris', { name: 'sats', content: null });

  nudge(byDeg, elevationDeg) {
    return this.point(Math.round(wrap360(this.script.station.truth('azimuthDeg') + byDeg)), elevationDeg);
  }

  skirt(where, asideDeg) {
    const { station } = this.script;
    const onDeckDeg = DECK_KEEP_OUT.fromAzimuthDeg + station.truth('azimuthDeg') - station.truth('mountAzimuthDeg');
    return this.point(Math.round(wrap360((where === 'deck' ? onDeckDeg : KEEP_OUT.fromAzimuthDeg) + asideDeg)), 11);
  }

  async transmit(enabled) {
    if (enabled && this.settings.permitRequired) await this.permit(12);
    await this.send('transmit', { enabled });
  }

  async key(target) {
    await this.track(target);
    await this.transmit(true);
  }

  book(name, target, transmit, inS, forS) {
    return this.send('book', { name, target, transmit, from: `now+${inS}s`, to: `now+${inS + forS}s` });
  }

  bookMission(name, target, { inS, forS }, terms, more) {
    return this.send('book', {
      name,
      target,
      transmit: true,
      from: `now+${inS}s`,
      to: `now+${inS + forS}s`,
      ...terms,
      ...more,
    });
  }

  ruleMission(name, targets, priority, { profile }) {
    return this.send('rule', { name, targets, transmit: true, priority, ...(profile && { profile }) });
  }

  async keyMission(target, terms) {
    await this.send('track', { target, ...terms });
    await this.transmit(true);
  }

  /** Skips the active contact, or else repeats or takes back an earlier skip. */
  async skipContact(back, undo) {
    const activeId = this.script.station.state()?.contact?.id;
    if (activeId && !undo) this.#skippedIds.push(activeId);
    const contactId = this.#skippedIds.at(activeId && !undo ? -1 : -1 - back) ?? this.#skippedIds.at(-1);
    if (contactId) await this.send('skip', { contactId, undo });
  }

  window(name, target) {
    const opens = new Date(this.#nowMs + 60_000);
    const windows = [{ cron: `${opens.getUTCMinutes()} ${opens.getUTCHours()} * * *`, minutes: 1 }];
    return this.send('rule', { name, targets: [target], transmit: true, priority: 5, windows });
  }

  async bookAndCancel(name, target) {
    await this.book(name, target, true, 0, 40);
    await this.cancel(name);
  }

  /** A command waits in a stalled host or behind a slow link, and a safety command by another inlet then overtakes it. */
  async overtake({ type, ...fields }, { type: safetyType, ...safetyFields }, delayMs, how) {
    const { script } = this;
    const forS = 0.1 + delayMs / 1000;
    const slowInlet = how === 'waits' ? 'mqtt' : this.via;
    if (how === 'waits') await script.inject('network-slow', { delayS: forS / 2, forS });
    else await script.inject('host-stall', { forS });
    await this.send(type, fields, slowInlet);
    await this.wait(10);
    const others = COMMAND_INLETS.filter((inlet) => inlet !== slowInlet);
    await this.send(safetyType, safetyFields, how === 'waits' ? 'local' : script.oneOf(...others));
    await this.wait(1000 * forS);
  }

  revise(id, lateS) {
    this.#lateS = { ...this.#lateS, [id]: lateS };
    return this.send('ephemeris', { name: 'sats', content: ephemerisText(this.#lateS) });
  }

  async steer(targetId, toleranceDeg) {
    await this.leave('closed');
    this.#client = { target: CLIENTS_SKY.find(({ id }) => id === targetId), toleranceDeg };
    await this.#steerOnce();
  }

  /** A client falls silent by asking for the position only once an hour. */
  async leave(how) {
    if (how === 'closed') await this.script.take({ hangUp: 'rotctld' });
    else if (this.#client) await this.script.take({ send: 'p', via: 'rotctld', everyS: 3600 });
    this.#client = undefined;
  }

  async clientSends(type) {
    if (this.#client) await this.send(type, {}, 'rotctld');
  }

  async modem(satellite, carrier = 'judged') {
    await this.modemDoes('leave', 'closed');
    this.#modem = 'speaking';
    await this.#keepAlive(KEEP_ALIVE);
    await this.#say('B 18050 27600');
    await this.modemDoes('tune', carrier);
    if (satellite) await this.modemDoes('find', satellite);
    await this.modemDoes('lock', true, true);
  }

  async secondModem(satellite) {
    const longitudeDeg = Number(SATELLITES[satellite].line.split(' ')[1]);
    if (this.#modem === 'speaking') await this.script.inject('second-modem', { longitudeDeg, forS: 5 });
  }

  async modemDoes(what, ...args) {
    const lines = {
      find: (name) => `${SATELLITES[name].line}\r\nF`,
      tune: (carrier) => CARRIERS[carrier],
      limitSkew: (isLimited) => (isLimited ? 'K 18' : 'K 90.000000'),
      lock: (locked, tx) => `L ${Number(locked)} ${Number(tx)}`,
      test: () => 'N',
    };
    if (this.#modem === 'closed') return;
    if (what === 'leave' || what === 'comeBack') return this.#modemBecomes(args[0] ?? 'speaking');
    if (this.#modem === 'speaking') await this.#say(lines[what](...args));
  }

  /** Both connections end with the station's power. */
  forgetConnections() {
    this.#client = undefined;
    this.#modem = 'closed';
  }

  get #nowMs() {
    return Date.parse(this.script.station.telemetry()?.time ?? this.script.head.start);
  }

  #modemBecomes(condition) {
    this.#modem = condition;
    if (condition === 'closed') return this.script.take({ hangUp: 'modem' });
    return this.#keepAlive({ speaking: KEEP_ALIVE, silent: '', babbling: '\u0000Z 1 1' }[condition]);
  }

  #say(line) {
    return this.script.take({ send: line, via: 'modem' });
  }

  #keepAlive(line) {
    return this.script.take({ send: line, via: 'modem', everyS: 1 });
  }

  async #steerOnce() {
    const client = this.#client;
    if (!client) return;
    const look = observer.look(client.target, this.#nowMs);
    const rounded = (angleDeg) => Math.round(100 * angleDeg) / 100;
    const direction = { azimuthDeg: rounded(look.azimuthDeg), elevationDeg: rounded(Math.max(0, look.elevationDeg)) };
    const { given, toleranceDeg } = client;
    const errorsDeg = given && [
      turnDeg(given.azimuthDeg, look.azimuthDeg),
      direction.elevationDeg - given.elevationDeg,
    ];
    if (errorsDeg?.every((errorDeg) => Math.abs(errorDeg) <= toleranceDeg)) return;
    client.given = direction;
    await this.send('point', direction, 'rotctld');
  }
}
