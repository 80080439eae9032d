// A connection to the station that runs on this host, through its control socket.
import type { ContactReport, ScheduleReport, StationState } from '../contract/index.js';
import { ASK_CONTACTS, ASK_SCHEDULE, type LocalMessage, onJsonLines, WATCH_TELEMETRY } from '../remote/local/socket.js';
import type { Clock } from '../support/clock.js';
import { Emitter } from '../support/emitter.js';
import type { Connection } from '../support/network.js';
import type { Channel, IdentifiedCommand, WriteOptions } from './channel.js';
import { CommandClient, type CommandOutcome } from './command-client.js';
import { REPLY_MS } from './locator.js';
import { until } from './until.js';

const HELLO_MS = 5000;
const MAX_LINE_CHARACTERS = 2 ** 24;

/** The socket leads to one station, and a stop is sent before that station has given its id. This name stands for it. */
export const THIS_HOST = 'this host';

export class LocalConnection {
  /** The station's greeting, which it sends once it has been spoken to. */
  hello: Extract<LocalMessage, { topic: 'hello' }> | undefined;
  /** The station's latest state, from the greeting on. */
  state: StationState | undefined;
  readonly messages = new Emitter<LocalMessage>();
  readonly commands: CommandClient;
  readonly #unreplied = new Map<unknown, WriteOptions['done']>();

  constructor(
    private readonly socket: Connection,
    private readonly clock: Clock,
  ) {
    this.commands = new CommandClient({ clock, replyMs: REPLY_MS });
    this.commands.open(this.#channel);
    socket.on('error', () => socket.destroy());
    socket.on('close', () => this.commands.close());
    onJsonLines(socket, clock, MAX_LINE_CHARACTERS, (value) => value && this.#take(value as LocalMessage));
  }

  get isOpen(): boolean {
    return !this.socket.destroyed;
  }

  askForHello(): void {
    this.socket.write('\n');
  }

  /** Resolves with undefined if the station takes the connection and says nothing, as a frozen one does. */
  async awaitHello(): Promise<LocalConnection['hello']> {
    this.askForHello();
    await until(this.clock, () => this.hello !== undefined || !this.isOpen, HELLO_MS);
    return this.hello;
  }

  askForTelemetry(): void {
    this.#writeLine(WATCH_TELEMETRY);
  }

  /** Resolves with undefined if the station does not answer. */
  async askForContacts(): Promise<ContactReport[] | undefined> {
    const answer = await this.#ask(ASK_CONTACTS);
    return answer?.topic === 'contacts' ? answer.report : undefined;
  }

  /** Resolves with undefined if the station does not answer. */
  async askForSchedule(): Promise<ScheduleReport | undefined> {
    const answer = await this.#ask(ASK_SCHEDULE);
    return answer?.topic === 'schedule' ? answer.report : undefined;
  }

  async #ask(question: { ask: LocalMessage['topic'] }): Promise<LocalMessage | undefined> {
    let answer: LocalMessage | undefined;
    const stopListening = this.messages.on((message) => {
      if (message.topic === question.ask) answer = message;
    });
    this.#writeLine(question);
    await until(this.clock, () => answer !== undefined || !this.isOpen, REPLY_MS);
    stopListening();
    return answer;
  }

  send(command: IdentifiedCommand): Promise<CommandOutcome> {
    return this.commands.send(THIS_HOST, command);
  }

  close(): void {
    this.socket.destroy();
  }

  /**
   * A socket loses nothing while it is open, so a command counts as taken only when its reply comes. A safety command is
   * therefore repeated only after a reply that did not settle it, and copies never pile up for a frozen station.
   */
  readonly #channel: Channel = {
    write: (_station, command, { done }) => {
      this.#unreplied.set(command.id, done);
      this.#writeLine(command);
      return () => false;
    },
  };

  #writeLine(value: object): void {
    this.socket.write(`${JSON.stringify(value)}\n`);
  }

  #take(message: LocalMessage): void {
    if (message.topic === 'hello') {
      this.hello = message;
      this.state = message.state;
    }
    if (message.topic === 'state') this.state = message.report;
    if (message.topic === 'reply') {
      const { report } = message;
      this.#unreplied.get(report.id)?.({ status: 'taken' });
      this.#unreplied.delete(report.id);
      this.commands.noteReply(THIS_HOST, report);
    }
    this.messages.emit(message);
  }
}
