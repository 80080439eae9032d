// Errors that are shown to the user, each with a code for programs to decide by.

/** A refused command's reply carries one of these. */
export type ErrorCode =
  | 'INVALID_INPUT'
  | 'INTERNAL_ERROR'
  | 'RATE_LIMITED'
  | 'BUSY'
  | 'ID_REUSED'
  | 'EXPIRED'
  | 'SUPERSEDED'
  | 'FAULT_LATCHED'
  | 'LOCKED_OUT'
  | 'STOPPED'
  | 'PERMIT_REVOKED'
  | 'NOT_STORED'
  | 'SHUTTING_DOWN'
  | 'UNREACHABLE'
  | 'UNKNOWN_TARGET'
  | 'NO_POSITION'
  | 'NO_PASS'
  | 'CONFLICT'
  | 'NAME_TAKEN'
  | 'CLOCK_WRONG'
  | 'FILE_ERROR'
  | 'DAMAGED_FILE'
  | 'UNKNOWN_FORMAT_VERSION';

export interface InputErrorOptions extends ErrorOptions {
  code?: ErrorCode;
  /** What to do about it. The message then reads "problem; remedy". */
  remedy?: string;
}

/** A fault in what the user gave. Its message names the cause and is shown as it is. */
export class InputError extends Error {
  override name = 'InputError';
  readonly code: ErrorCode;
  /** The message without its remedy. */
  readonly problem: string;
  readonly remedy: string | undefined;

  constructor(problem = '', options: InputErrorOptions = {}) {
    super(options.remedy ? `${problem}; ${options.remedy}` : problem, options);
    this.code = options.code ?? 'INVALID_INPUT';
    this.problem = problem;
    this.remedy = options.remedy;
  }
}

export function messageOf(error: unknown): string {
  // A refused connection to a name with several addresses has no message of its own.
  if (error instanceof AggregateError && !error.message) return messageOf(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}

const FILE_ERRORS: Record<string, { problem: string; remedy?: string }> = {
  ENOENT: { problem: 'no such file or folder', remedy: 'check the path' },
  EISDIR: { problem: 'this is a folder, not a file' },
  ENOTDIR: { problem: 'part of the path is a file, not a folder' },
  EACCES: { problem: 'permission denied' },
  EROFS: { problem: 'the disk is read-only' },
  ENOSPC: { problem: 'the disk is full' },
};

export function fileError(path: string, error: unknown): InputError {
  const { code = '' } = error as NodeJS.ErrnoException;
  const { problem, remedy } = FILE_ERRORS[code] ?? { problem: messageOf(error) };
  return new InputError(`${path}: ${problem}`, { code: 'FILE_ERROR', remedy });
}

/** Users' text, made short and harmless for a one-line message. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}
