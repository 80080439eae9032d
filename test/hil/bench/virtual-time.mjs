// Replaces the clocks and timers of the thread that calls it with ones that move only when told to.
import { syncBuiltinESMExports } from 'node:module';
import { performance } from 'node:perf_hooks';
import process from 'node:process';
import timers from 'node:timers';
import timerPromises from 'node:timers/promises';

/** As in Node, a delay that is out of range becomes 1 ms. */
const MAX_DELAY_MS = 2 ** 31 - 1;

export class VirtualTime {
  /** The timers that have yet to fire, in the order in which they were set. */
  #pending = new Set();

  /** `onChange` is called whenever a timer is set, cleared, referenced or unreferenced. */
  constructor({ nowMs, utcOffsetMs }, onChange) {
    this.nowMs = nowMs;
    this.utcOffsetMs = utcOffsetMs;
    this.onChange = onChange;
  }

  get nextTimer() {
    let earliest;
    for (const timer of this.#pending) {
      if (!earliest || timer.dueMs < earliest.dueMs) earliest = timer;
    }
    return earliest;
  }

  /** Whether real timers in place of these would keep the process from exiting. */
  get keepsProcessAlive() {
    return [...this.#pending].some((timer) => timer.hasRef());
  }

  /** Jumps to that time, then fires what is due. Promises settle between one timer and the next, as they do in Node. */
  advanceTo(nowMs) {
    this.nowMs = nowMs;
    this.#fireDueTimers();
  }

  add(timer) {
    this.#pending.delete(timer);
    this.#pending.add(timer);
    this.onChange();
  }

  remove(timer) {
    this.#pending.delete(timer);
    this.onChange();
  }

  install() {
    this.#installClocks();
    this.#installTimers();
    syncBuiltinESMExports();
  }

  #fireDueTimers() {
    const timer = this.nextTimer;
    if (!timer || timer.dueMs > this.nowMs) return;
    timers.setImmediate(() => this.#fireDueTimers());
    timer.fire();
  }

  #installClocks() {
    performance.now = () => this.nowMs;
    process.hrtime.bigint = () => BigInt(Math.round(this.nowMs * 1e6));
    const utcMs = () => Math.floor(this.utcOffsetMs + this.nowMs);
    Date.now = utcMs;
    globalThis.Date = new Proxy(Date, {
      construct: (RealDate, args, subclass) =>
        Reflect.construct(RealDate, args.length > 0 ? args : [utcMs()], subclass),
    });
  }

  #installTimers() {
    const setTimeout = (callback, delayMs, ...args) => new Timer(this, () => callback(...args), delayMs, false);
    const setInterval = (callback, delayMs, ...args) => new Timer(this, () => callback(...args), delayMs, true);
    const clear = (timer) => timer?.close?.();
    for (const target of [globalThis, timers]) {
      Object.assign(target, { setTimeout, setInterval, clearTimeout: clear, clearInterval: clear });
    }

    timerPromises.setTimeout = (delayMs, value, { signal, ref = true } = {}) =>
      new Promise((resolve, reject) => {
        signal?.throwIfAborted();
        const timer = setTimeout(() => {
          signal?.removeEventListener('abort', abort);
          resolve(value);
        }, delayMs);
        const abort = () => {
          timer.close();
          reject(signal.reason);
        };
        signal?.addEventListener('abort', abort, { once: true });
        if (!ref) timer.unref();
      });

    globalThis.AbortSignal.timeout = (delayMs) => {
      const controller = new globalThis.AbortController();
      setTimeout(() => controller.abort(new globalThis.DOMException('Timed out', 'TimeoutError')), delayMs).unref();
      return controller.signal;
    };
  }
}

/** Stands in for Node's Timeout object. */
class Timer {
  #referenced = true;
  #closed = false;

  constructor(time, callback, delayMs, repeats) {
    this.time = time;
    this.callback = callback;
    this.delayMs = delayMs >= 1 && delayMs <= MAX_DELAY_MS ? delayMs : 1;
    this.repeats = repeats;
    this.refresh();
  }

  fire() {
    if (this.repeats) this.refresh();
    else this.time.remove(this);
    this.callback();
  }

  refresh() {
    if (this.#closed) return this;
    this.dueMs = this.time.nowMs + this.delayMs;
    this.time.add(this);
    return this;
  }

  close() {
    this.#closed = true;
    this.time.remove(this);
    return this;
  }

  hasRef() {
    return this.#referenced;
  }

  ref() {
    this.#referenced = true;
    this.time.onChange();
    return this;
  }

  unref() {
    this.#referenced = false;
    this.time.onChange();
    return this;
  }
}
