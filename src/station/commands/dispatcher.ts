import { createHash } from 'node:crypto';
import type { Clock } from '../../control/clock.js';
import { formatTime } from '../../geometry/time.js';
import { InputError, messageOf } from '../../support/errors.js';
import { RateLimit } from '../../support/rate-limit.js';
import { validate } from '../../support/schema.js';
import { type Command, commandIdSchema, commandSchema, type Reply } from '../../contract/index.js';

const REMEMBERED_IDS = 1000;
const COMMANDS_PER_S = 50;

/** Validates commands, and makes each id act once. `act` refuses a command by throwing. */
export class CommandDispatcher {
  readonly #answered = new Map<Command['id'], { digest: string; reply: Promise<Reply> }>();

  readonly #rate = new RateLimit(COMMANDS_PER_S, 4 * COMMANDS_PER_S);

  constructor(
    private readonly act: (command: Command) => void | Promise<void>,
    private readonly clock: Clock,
  ) {}

  execute(input: unknown): Promise<Reply> {
    const fields: { id?: unknown; type?: unknown; enabled?: unknown } =
      typeof input === 'object' && input !== null ? input : {};
    const id = commandIdSchema.safeParse(fields.id).data ?? null;
    // Whoever sends a stop wants the mount stopped, however they got the rest of the message wrong.
    const isStop = typeof fields.type === 'string' && fields.type.trim().toLowerCase() === 'stop';
    const makesSafe = isStop || (fields.type === 'transmit' && fields.enabled === false);
    if (!makesSafe && !this.#rate.take(this.clock.monoMs())) {
      return Promise.resolve({ id, ok: false, error: `more than ${COMMANDS_PER_S} commands a second; slow down` });
    }
    const checked = validate(commandSchema, isStop ? { id: id ?? 0, type: 'stop' } : input);
    if (!checked.ok) return Promise.resolve({ id, ok: false, error: checked.problems[0]?.message });
    if (id === null) return this.#run(null, checked.value);

    const digest = createHash('sha256').update(JSON.stringify(checked.value)).digest('base64');
    const earlier = this.#answered.get(id);
    if (earlier?.digest === digest) return earlier.reply;
    if (earlier && !isStop) {
      return Promise.resolve({ id, ok: false, error: 'this id was already used for another command; send a new id' });
    }
    const { expires } = checked.value;
    if (expires && !makesSafe && Date.parse(expires) < this.clock.utcMs()) {
      return Promise.resolve({
        id,
        ok: false,
        error: `it expired at ${expires}; the station's time is ${formatTime(this.clock.utcMs())}`,
      });
    }
    const reply = this.#run(id, checked.value);
    if (!earlier) this.#answered.set(id, { digest, reply });
    if (this.#answered.size > REMEMBERED_IDS) this.#answered.delete(this.#answered.keys().next().value!);
    return reply;
  }

  async #run(id: Reply['id'], command: Command): Promise<Reply> {
    try {
      await this.act(command);
      return { id, ok: true };
    } catch (error) {
      return {
        id,
        ok: false,
        error: error instanceof InputError ? error.message : `internal error: ${messageOf(error)}`,
      };
    }
  }
}
