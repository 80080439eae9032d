const STALE_MS = 3000;
const SILENCE_MS = 10_000;
const RETRY_MS = 1000;
const MAX_EVENTS = 50;
const MAX_TRAIL_SAMPLES = 7200;
const STANDING = ['availability', 'state', 'summary', 'sky', 'passes', 'schedule', 'trail'];

/** What the server has told of each station, kept up by server-sent events. */
export class Feed {
  stations = new Map();
  hello;
  connected = false;
  brokerConnected = true;
  #source;
  #timer;

  constructor(onChange) {
    this.onChange = onChange;
    // A browser allows six connections to a server: hidden tabs must not hold the one that a stop needs.
    document.addEventListener('visibilitychange', () => (document.hidden ? this.#drop() : this.#connect()));
    this.#connect();
  }

  /** Why the page as a whole cannot be believed, if so. */
  get outage() {
    if (!this.connected) return this.hello ? 'The connection is lost' : 'Not connected yet';
    return this.brokerConnected ? '' : 'The monitor has no connection to its broker';
  }

  /** Why a station's data cannot be believed, if so. It goes by this browser's clock alone. */
  staleness(station) {
    if (this.outage) return this.outage;
    if (station?.availability === 'offline') return 'The station is offline';
    if (!station?.telemetry) return 'No telemetry yet';
    return performance.now() - station.heardMs > STALE_MS ? 'Telemetry has stopped' : '';
  }

  #connect() {
    this.#source?.close();
    this.#source = new EventSource(`api/stream${location.search}`);
    this.#dropAfterSilence();
    this.#source.onerror = () => this.#drop();
    this.#source.onmessage = ({ data }) => {
      this.#dropAfterSilence();
      this.#take(JSON.parse(data));
      this.onChange();
    };
  }

  #dropAfterSilence() {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#drop(), SILENCE_MS);
  }

  #drop() {
    this.#source.close();
    this.connected = false;
    clearTimeout(this.#timer);
    if (!document.hidden) this.#timer = setTimeout(() => this.#connect(), RETRY_MS);
    this.onChange();
  }

  #take({ topic, station: id, report, ageMs = 0 }) {
    if (topic === 'hello') Object.assign(this, { hello: report, connected: true, stations: new Map() });
    if (topic === 'broker') this.brokerConnected = report;
    if (id === undefined) return;
    if (topic === 'gone') return void this.stations.delete(id);
    if (!this.stations.has(id)) this.stations.set(id, { events: [], trail: [] });
    const station = this.stations.get(id);
    if (STANDING.includes(topic)) station[topic] = report;
    if (topic === 'event') station.events = [report, ...station.events].slice(0, MAX_EVENTS);
    if (topic !== 'telemetry') return;
    Object.assign(station, { telemetry: report, heardMs: performance.now() - ageMs });
    if (this.hello.station === undefined || report.gainDb === null) return;
    if (station.trail.push([Date.parse(report.time), report.gainDb, report.tx]) > MAX_TRAIL_SAMPLES)
      station.trail.shift();
  }
}
