// A katrack process whose clocks and timers follow the bench's time. The other end is preload.mjs.
import { background, CLI, UNBUNDLED } from '../../helpers/processes.js';

const PRELOAD = new URL('./preload.mjs', import.meta.url).href;

export class HostProcess {
  /** The exit code, or the signal that ended it; undefined while it runs. */
  status;
  /** True between SIGSTOP and SIGCONT, when the bench's time passes without it. */
  stalled = false;
  /** Its latest report; undefined until it has started. */
  #report;
  #toldMs;
  #running;
  #pendingEdges = new Set();

  /** `wrap` turns the command line into the one that is run. */
  constructor(onEnd, lockStep, args, wrap) {
    this.lockStep = lockStep;
    const { nowMs, utcOffsetMs } = lockStep;
    this.#toldMs = nowMs;
    // These choose another installation of katrack, such as one for another processor.
    const { KATRACK_BENCH_NODE: node = process.execPath, KATRACK_BENCH_MAIN: main = CLI } = process.env;
    const [command, ...commandArgs] = wrap([node, '--import', PRELOAD, main, ...args]);
    // The preload could not lengthen the keep-alive of a bundle's own MQTT client.
    const modules = args[0] === 'run' ? UNBUNDLED : {};
    this.#running = background(onEnd, command, commandArgs, {
      stdio: ['pipe', 'pipe', 'pipe', 'ipc'],
      env: { ...process.env, ...modules, BENCH_TIME: JSON.stringify({ nowMs, utcOffsetMs }) },
    });
    this.child = this.#running.child;
    this.child.on('message', (report) => {
      this.#report = report;
      lockStep.wake();
    });
    this.#running.exited.then((status) => {
      this.status = status;
      lockStep.remove(this);
    });
  }

  get output() {
    return this.#running.output;
  }

  /** The byte counts of each serial port that it has open. */
  get ports() {
    return this.#report?.ports ?? [];
  }

  get hasTimerDue() {
    return !this.stalled && this.#report?.nextDueMs <= this.lockStep.nowMs;
  }

  /** Whether it has taken the last time that it was told. */
  get hasCaughtUp() {
    return this.stalled || this.#report?.nowMs === this.#toldMs;
  }

  tellTime() {
    if (this.stalled || this.#toldMs === this.lockStep.nowMs) return;
    this.#toldMs = this.lockStep.nowMs;
    // Sending fails only if the process is ending, which its exit will show.
    this.child.send({ nowMs: this.#toldMs }, () => {});
  }

  /** As in the kernel, an edge waits for a stalled process, which may run its timers before it hears of it. */
  tellEdge(gpio) {
    if (this.stalled) this.#pendingEdges.add(gpio);
    else this.child.send({ edgeGpio: gpio }, () => {});
  }

  /** Sends a real signal. After SIGCONT the process finds that its clocks have jumped, as it would on a Pi. */
  signal(name) {
    if (name === 'SIGSTOP') this.stalled = true;
    if (name === 'SIGKILL') this.stalled = false;
    if (name === 'SIGCONT') {
      this.stalled = false;
      this.tellTime();
      for (const gpio of this.#pendingEdges) this.tellEdge(gpio);
      this.#pendingEdges.clear();
    }
    this.child.kill(name);
  }

  /** Runs the bench until the process exits, and resolves with its status. */
  async exited(limitMs) {
    await this.lockStep.until(() => this.status !== undefined, limitMs);
    return this.status;
  }

  end(signal = 'SIGTERM') {
    this.signal(signal);
    return this.exited();
  }
}
