// Makes each sender's commands take effect in the order sent, even when some must wait for the planner or the disk.
import type { Command } from '../../contract/commands.js';
import type { Sender } from '../../contract/station-api.js';
import { InputError } from '../../support/errors.js';

/** The most commands that may wait. It equals the largest burst that the dispatcher's rate limit lets through. */
const MAX_WAITING = 200;
/** The most slow commands that may be pending. The limit is low because each may hold a whole ephemeris in memory. */
const MAX_SLOW = 16;

/**
 * These commands take effect some time after they begin. Commands that are looked up, such as `track`, are not listed,
 * because the supervisor chart keeps their order itself.
 */
const SLOW: readonly Command['type'][] = ['book', 'rule', 'cancel', 'skip', 'ephemeris', 'accept-loss', 'reload'];
/**
 * These commands never wait for an earlier one. They depend on none, and waiting would do harm: a permit would lapse,
 * and a time would go stale.
 */
const URGENT: readonly Command['type'][] = ['permit', 'trust-time', 'reload'];

interface Turn {
  lane: string;
  command: Command;
  /** Resolves once the command has taken effect or failed. The promise never rejects. */
  done: Promise<unknown>;
}

export class SenderOrder {
  /** The commands that wait, and the slow ones that are under way. Oldest first. */
  readonly #turns = new Set<Turn>();

  /**
   * Calls `begin` in the command's turn. That is at once, unless an earlier command of the same sender has yet to take
   * effect.
   */
  run<Result>(command: Command, sender: Sender, begin: () => Result | Promise<Result>): Result | Promise<Result> {
    const lane = sender.stream ?? `${sender.source} ${sender.peer}`;
    const earlier = [...this.#turns].filter((turn) => turn.lane === lane && mustFollow(command, turn.command));
    const isSlow = SLOW.includes(command.type);
    if (earlier.length === 0 && !isSlow) return begin();
    // A `cancel` or a `skip` may end a transmission, so it is exempt from the limits on waiting commands.
    if (command.type !== 'cancel' && !isSkip(command)) this.#requireRoom(isSlow);

    const start = async (): Promise<Result> => begin();
    const ready = earlier.length > 0 ? Promise.all(earlier.map(({ done }) => done)) : undefined;
    const result = ready ? ready.then(start) : start();
    // A quick command has taken effect once it has begun, although its reply may wait for a look-up.
    const effect: Promise<unknown> = isSlow || !ready ? result.catch(() => {}) : ready;
    const turn: Turn = { lane, command, done: effect.then(() => this.#turns.delete(turn)) };
    this.#turns.add(turn);
    return result;
  }

  #requireRoom(isSlow: boolean): void {
    const slow = [...this.#turns].filter(({ command }) => SLOW.includes(command.type));
    if (isSlow && slow.length >= MAX_SLOW) throw busy(MAX_SLOW);
    if (this.#turns.size >= MAX_WAITING) throw busy(MAX_WAITING);
  }
}

const isSkip = (command: Command): boolean => command.type === 'skip' && !command.undo;

function mustFollow(command: Command, earlier: Command): boolean {
  // A `cancel` may end a transmission, so it waits only for earlier commands that name the same entry.
  if (command.type === 'cancel') return 'name' in earlier && earlier.name === command.name;
  if (isSkip(command)) return earlier.type === 'skip';
  return !URGENT.includes(command.type);
}

export function busy(waiting: number): InputError {
  return new InputError(`${waiting} commands are waiting`, { code: 'BUSY', remedy: 'try again shortly' });
}
