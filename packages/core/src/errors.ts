/** Stable across releases; later ones may add codes. */
export type ErrorCode =
  | 'INVALID_INPUT'
  | 'INVALID_QUERY'
  | 'UNAUTHENTICATED'
  | 'FORBIDDEN'
  | 'RATE_LIMITED'
  | 'NOT_FOUND'
  | 'CONFLICT'
  | 'TOO_LARGE'
  | 'CANCELLED'
  | 'CLOSED'
  | 'SECRET_REQUIRED'
  | 'WRONG_SECRET'
  | 'NEWER_FORMAT'
  | 'INCOMPATIBLE_PLUGIN'
  | 'DAMAGED'
  | 'BLOB_MISSING'
  | 'DISK_FULL'
  | 'STORAGE_FAILED'
  | 'UNAVAILABLE'
  | 'KEY_DESTROYED'
  | 'LEASE_LOST'
  | 'SEARCH_FAILED'
  | 'SOURCE_FAILED'
  | 'SINK_FAILED'
  | 'DELETION_REFUSED'
  | 'INTERNAL';

/** One wrong field of an option or a request. */
export interface FieldError {
  field: string;
  message: string;
}

const brand = Symbol.for('mailkeep.error');

/** The one error that Mailkeep and its plugins throw. */
export class MailkeepError extends Error {
  override readonly name = 'MailkeepError';
  readonly code: ErrorCode;
  /** For `INVALID_INPUT`: each wrong field. */
  declare readonly errors?: FieldError[];
  /** For `INVALID_QUERY`: the offset in the query at which it goes wrong. */
  declare readonly position?: number;
  /** For `RATE_LIMITED`, and for a sink whose receiver asks for a pause. */
  declare readonly retryAfterSeconds?: number;

  constructor(
    code: ErrorCode,
    message: string,
    {
      cause,
      ...details
    }: { cause?: unknown; errors?: FieldError[]; position?: number; retryAfterSeconds?: number } = {},
  ) {
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
    Object.assign(this, details);
    Object.defineProperty(this, brand, { value: true });
  }
}

/** Unlike `instanceof`, this also recognises errors from a second installed copy of core. */
export function isMailkeepError(error: unknown, code?: ErrorCode): error is MailkeepError {
  return error instanceof Error && brand in error && 'code' in error && (code === undefined || error.code === code);
}

export function invalidField(field: string, message: string): MailkeepError {
  return new MailkeepError('INVALID_INPUT', message, { errors: [{ field, message }] });
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Leaves a MailkeepError as it is, and gives anything else a code and a context. */
export function asMailkeepError(error: unknown, code: ErrorCode, context: string): MailkeepError {
  if (isMailkeepError(error)) return error;
  const isFull = error instanceof Error && 'code' in error && error.code === 'ENOSPC';
  return new MailkeepError(isFull ? 'DISK_FULL' : code, `${context}: ${messageOf(error)}`, { cause: error });
}
