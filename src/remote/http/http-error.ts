// A refusal of an HTTP request.
import { refusal, type Reply } from '../../contract/index.js';
import type { ErrorCode } from '../../support/errors.js';

/** The client is sent the status and the message. `code` is left out where only the status fits, as for a 401. */
export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly code?: ErrorCode,
  ) {
    super(message);
  }

  toReply(): Reply {
    return this.code ? refusal(null, this.code, this.message) : { id: null, ok: false, error: this.message };
  }
}
