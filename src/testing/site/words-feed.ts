// Gives the judge of the station's words all that a simulated station says: to its senders, its watchers and its disk.
import type { Config } from '../../config/config.js';
import type { JournalEntry, PassRecord, StationEvent } from '../../contract/index.js';
import type { Truth } from '../judge/inputs.js';
import { type Speaker, WordsJudge, type WordsSettings } from '../judge/words/words-judge.js';
import type { Senders } from '../inlets/senders.js';
import type { Computer, StationRun } from './computer.js';

export class WordsFeed {
  readonly judge: WordsJudge;
  readonly #awaited = new Map<unknown, ReturnType<WordsJudge['noteSent']>>();

  /** `fail` hears an objection that is raised outside any look. */
  constructor(
    truth: Truth,
    speaker: Speaker,
    parts: { config: Config; computer: Computer; senders: Senders; fail: (error: unknown) => void },
  ) {
    const { config, computer, senders, fail } = parts;
    this.judge = new WordsJudge(truth, speaker, wordsSettingsOf(config));
    const onEvent = (event: StationEvent): void => {
      try {
        this.judge.noteEvent(event);
      } catch (error) {
        fail(error);
      }
    };
    computer.built.on((run) => run.station.on('event', onEvent));
    computer.hookCalled.on(({ event }) => this.judge.noteHookCall(event));
    computer.executed.on(({ command, reply, sender }) => {
      this.judge.noteExecuted(command);
      // The commands of a rotctld client may come faster than the journal takes them.
      if (sender.source !== 'rotctld') void reply.then((answer) => this.judge.noteStationsReply(command, answer));
    });
    senders.sent.on(({ inlet, command }) => this.#awaited.set(command, this.judge.noteSent(command, inlet)));
    senders.answered.on(({ command, reply }) => {
      try {
        this.#awaited.get(command)?.(reply);
      } catch (error) {
        fail(error);
      }
      this.#awaited.delete(command);
    });
  }

  /** Reads the journal and the history as the page does. */
  async checkStored({ station }: StationRun): Promise<void> {
    const entries: JournalEntry[] = [];
    const records: PassRecord[] = [];
    for await (const entry of station.journal({})) entries.push(entry);
    for await (const record of station.history({})) records.push(record);
    this.judge.checkStored(entries.reverse(), records);
  }
}

function wordsSettingsOf(config: Config): WordsSettings {
  const { transmit, mqtt, spots, handover, hooks = [] } = config;
  const needsBroker = mqtt !== undefined && transmit.maxOfflineS !== undefined;
  const hooked = hooks.flatMap(({ on }) => on);
  return {
    isForeseeable: isForeseeable(config),
    keysByItself: !transmit.permitRequired && !transmit.muteOnSignalLoss && !needsBroker && !spots,
    leadMs: 1000 * handover.reacquireS,
    hasPairedHooks: hooked.includes('CONTACT_START') && hooked.includes('CONTACT_END'),
  };
}

/** A forecast cannot know how a platform will move, what a receiver will hear, or how late a rotator will be. */
function isForeseeable({ platform, tracking, hardware }: Config): boolean {
  const isOnRotator = hardware !== 'simulator' && hardware.rotator !== undefined;
  return platform.live.length === 0 && !tracking.closedLoop && !isOnRotator;
}
