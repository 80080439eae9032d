// What the station has been told, worked out from the commands sent and the replies given. It never looks inside.

/** The schedule asks to transmit this long before a contact, for the modem. */
const REACQUIRE_MS = 1000;

export class Orders {
  owner = 'schedule';
  /** The operator's: queries of targets, or directions. Transmitting to any one of them is in order. */
  aims = [];
  requested = false;
  /** A fault stands that only `reset` may clear. */
  latched = false;
  #entries = new Map();
  /** Every target that the schedule may have left the mount on. */
  #scheduled = new Set();
  /** The directions of the present stream of `point` commands. */
  #stream = [];

  constructor({ rules, resume }) {
    this.resume = resume;
    for (const rule of rules) this.#put(rule, true);
  }

  /** What may be transmitted to at that time. */
  permitted(utcMs) {
    if (this.latched) return [];
    if (this.owner === 'operator') return this.requested ? this.aims : [];
    return [...this.#entries.values()]
      .filter(
        ({ transmit, armed, fromMs, toMs }) => transmit && armed && utcMs >= fromMs - REACQUIRE_MS && utcMs <= toMs,
      )
      .flatMap(({ targets }) => targets);
  }

  /** The station has answered `ok` to this command. */
  accept(command) {
    if (command.type === 'rule' || command.type === 'book') this.#put(command, false);
    else if (command.type === 'cancel') this.#entries.delete(command.name);
    else if (command.type === 'reset') this.latched = false;
    else if (command.type === 'release') this.#release();
    else if (command.type === 'transmit') this.#transmit(command.enabled);
    else if (command.type === 'point') this.#point(command);
    else if (command.type === 'track') this.#order([command.target]);
    else if (command.type === 'constellation') this.#order(command.targets);
    else if (command.type === 'home') this.#order([]);
    else if (['stop', 'park', 'align'].includes(command.type)) this.#quiet();
  }

  latch() {
    this.latched = true;
    if (this.owner === 'operator') this.#quiet();
  }

  restart() {
    // A stream of directions is written once a minute, unless it would be resumed with transmit on.
    if (this.#stream.length > 0 && !(this.resume && this.requested)) this.aims = this.#stream;
    if (this.resume) return;
    this.requested = false;
    for (const entry of this.#entries.values()) entry.armed = entry.configured;
  }

  #order(aims) {
    this.owner = 'operator';
    this.aims = aims;
    this.#stream = [];
  }

  #point({ azimuthDeg, elevationDeg }) {
    const stream = [...this.#stream, { azimuthDeg, elevationDeg }];
    this.#order(stream.slice(-1));
    this.#stream = stream;
  }

  #quiet() {
    this.#order([]);
    this.requested = false;
  }

  /** An operator who takes only the transmitter leaves the mount on the schedule's target. */
  #transmit(enabled) {
    if (this.owner === 'schedule') this.#order([...this.#scheduled]);
    this.requested = enabled;
  }

  #release() {
    this.#quiet();
    this.owner = 'schedule';
    for (const entry of this.#entries.values()) entry.armed = true;
  }

  #put({ name, target, targets = [target], from, to, transmit }, configured) {
    const window = from ? { fromMs: Date.parse(from), toMs: Date.parse(to) } : { fromMs: -Infinity, toMs: Infinity };
    this.#entries.set(name, { targets, transmit, configured, armed: true, ...window });
    for (const query of targets) this.#scheduled.add(query);
  }
}
