// Decides when each hook runs: in the order of the events, a few at a time, and the end of a contact after its start.
import type { StationEvent } from '../../contract/events.js';
import type { CoreServices } from '../../core/plugin.js';
import { Jobs } from '../../storage/background.js';
import { isEnd, isStart } from '../../storage/open-starts.js';
import { messageOf } from '../../support/errors.js';
import { endsWithin } from '../../support/patience.js';
import type { HookCall, HookRunner } from '../host.js';
import { HookLane } from './lane.js';

/** The hook of a start waits this long at most for the journal, which must hold the start if a crash is to end it. */
const JOURNAL_MS = 1000;
/** A hook waits this long at most for the hooks of the same contact's last event. One of those may be its recorder. */
const ORDER_MS = 3000;
/** systemd gives the whole shutdown 20 s. */
const SHUTDOWN_MS = 8000;

export type ReadyHook = Pick<HookCall, 'run' | 'url' | 'token' | 'timeoutS'> & { on: string[] };

/** The hooks of one event. Neither promise rejects. */
interface Round {
  begun: Promise<unknown>;
  ended: Promise<unknown>;
}

export class HookDispatcher {
  readonly #lanes: Map<ReadyHook, HookLane>;
  readonly #jobs = new Jobs();
  /** The last round of each contact or pass that has one under way. */
  readonly #rounds = new Map<string, Round>();
  #onRunner: (runner: HookRunner | undefined) => void = () => {};
  readonly #runner = new Promise<HookRunner | undefined>((resolve) => {
    this.#onRunner = resolve;
  });
  readonly #stopping = new AbortController();

  constructor(
    hooks: ReadyHook[],
    private readonly core: CoreServices,
    private readonly place: Pick<HookCall, 'folder' | 'dataDir'>,
  ) {
    const { records } = core.storage;
    const onDropped = (hook: ReadyHook) => (count: number) =>
      core.raise(
        'HOOK_FAILED',
        `The hook ${nameOf(hook)} could not keep up, and did not run for ${count} ${count === 1 ? 'event' : 'events'}`,
      );
    this.#lanes = new Map(hooks.map((hook) => [hook, new HookLane(onDropped(hook))]));
    // The last run may have died before these hooks ran. To stop a recorder twice is better than never.
    for (const end of records.logs.journal.keepUnhooked(hooks.flatMap(({ on }) => on))) this.#take(end);
    core.publisher.on('event', (event) => this.#take(event));
  }

  /** The events that have come so far have waited for this. */
  begin(runner: HookRunner): void {
    this.#onRunner(runner);
  }

  /** Gives the hooks a little time, and then ends those that still run. */
  async stop(): Promise<void> {
    this.#onRunner(undefined);
    await endsWithin(this.#jobs.idle(), SHUTDOWN_MS, this.core.clock);
    this.#stopping.abort();
    await (await this.#runner)?.stop();
    await this.#jobs.idle();
  }

  #take(event: StationEvent): void {
    const hooks = [...this.#lanes.keys()].filter(({ on }) => on.includes(event.code));
    if (hooks.length === 0) return;
    const subject = event.code.startsWith('PASS_') ? 'pass' : event.contactId;
    const turn = this.#turnOf(event, subject === undefined ? undefined : this.#rounds.get(subject));
    const runs = hooks.map((hook) => this.#lanes.get(hook)!.add(turn, () => this.#run(hook, event), isEnd(event.code)));
    const ended = Promise.all(runs.map((run) => run.ended)).then(() => {
      if (subject !== undefined && this.#rounds.get(subject) === round) this.#rounds.delete(subject);
      if (isEnd(event.code) && !this.#stopping.signal.aborted) this.core.storage.records.logs.journal.noteHooked(event);
    });
    const round = { begun: Promise.all(runs.map((run) => run.begun)), ended };
    if (subject !== undefined) this.#rounds.set(subject, round);
    this.#jobs.add(ended);
  }

  async #turnOf(event: StationEvent, earlier: Round | undefined): Promise<void> {
    const { storage, clock } = this.core;
    if (isStart(event.code)) await endsWithin(storage.records.logs.journal.eventsWritten(), JOURNAL_MS, clock);
    if (!earlier) return;
    await earlier.begun;
    await endsWithin(earlier.ended, ORDER_MS, clock);
  }

  async #run(hook: ReadyHook, event: StationEvent): Promise<void> {
    const { id: stationId, raise } = this.core;
    const { run, url, token, timeoutS } = hook;
    const runner = await this.#runner;
    const result =
      runner && !this.#stopping.signal.aborted
        ? await runner
            .run({ run, url, token, timeoutS, event, stationId, ...this.place })
            .catch((error: unknown) => ({ ok: false, outcome: `could not be run: ${messageOf(error)}` }))
        : { ok: false, outcome: 'did not run, because the station shut down' };
    const { contactId, entry } = event;
    const fields = contactId === undefined ? undefined : { contactId, entry };
    raise(
      result.ok ? 'HOOK_DONE' : 'HOOK_FAILED',
      `For ${event.code}, the hook ${nameOf(hook)} ${result.outcome}`,
      fields,
    );
  }
}

/** An argument, or the path of an address, may hold a secret. So a hook is named by its program or its server alone. */
function nameOf({ run, url }: ReadyHook): string {
  if (url !== undefined) return new URL(url).origin;
  const [program, script] = run!;
  return /^[\w./-]+\.(py|sh|m?js|pl|rb)$/.test(script ?? '') ? `${program} ${script}` : program!;
}
