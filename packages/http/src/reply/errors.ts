import { type ErrorCode, type FieldError, isMailkeepError, MailkeepError } from '@mailkeep/core';
import type { Exchange } from '../route.js';

/** The body of every error. */
export interface ErrorBody {
  status: 'error';
  statusCode: number;
  message: string;
  /** For 422: each wrong field. */
  errors: FieldError[] | null;
  code: ErrorCode;
}

const STATUS: Partial<Record<ErrorCode, number>> = {
  DELETION_REFUSED: 400,
  UNAUTHENTICATED: 401,
  FORBIDDEN: 403,
  NOT_FOUND: 404,
  CONFLICT: 409,
  CANCELLED: 409,
  KEY_DESTROYED: 409,
  TOO_LARGE: 413,
  INVALID_INPUT: 422,
  INVALID_QUERY: 422,
  SOURCE_FAILED: 422,
  RATE_LIMITED: 429,
  CLOSED: 503,
  LEASE_LOST: 503,
  SEARCH_FAILED: 503,
  SINK_FAILED: 503,
  UNAVAILABLE: 503,
  DISK_FULL: 507,
};

/** The field that is at fault when the error names none. */
const FIELDS: Partial<Record<ErrorCode, string>> = { INVALID_QUERY: 'query', SOURCE_FAILED: 'providerConfig' };

/** The server's own errors may name its paths and hosts, so the client is told only this much. */
const PUBLIC_MESSAGES: Partial<Record<ErrorCode, string>> = {
  CLOSED: 'The archive is shutting down.',
  DAMAGED: 'The stored original is damaged. Restore it from a backup.',
  DISK_FULL: 'The server has no space left.',
  SEARCH_FAILED: 'The search engine is not available.',
  SECRET_REQUIRED: 'The archive has no secret, so it cannot store credentials or sign.',
  SINK_FAILED: 'A sink has not taken the entries.',
  UNAVAILABLE: 'A service that the archive needs is not available. Try again.',
};

/** For what only HTTP can get wrong. */
export class HttpError extends MailkeepError {
  readonly statusCode: number;
  readonly headers: Record<string, string>;

  constructor(statusCode: 404 | 405 | 415, message: string, headers: Record<string, string> = {}) {
    super(statusCode === 404 ? 'NOT_FOUND' : 'INVALID_INPUT', message);
    this.statusCode = statusCode;
    this.headers = headers;
  }
}

export function invalid(field: string, message: string): MailkeepError {
  return new MailkeepError('INVALID_INPUT', message, { errors: [{ field, message }] });
}

/** Also tells the host of an error that is not the client's. */
export function errorBody(error: unknown, { root, request }: Pick<Exchange, 'root' | 'request'>): ErrorBody {
  const code = isMailkeepError(error) ? error.code : 'INTERNAL';
  const statusCode = error instanceof HttpError ? error.statusCode : (STATUS[code] ?? 500);
  if (!isMailkeepError(error) || statusCode >= 500) {
    if (!request.signal.aborted && code !== 'CLOSED') root.reportError(error, 'A request failed');
    const message =
      PUBLIC_MESSAGES[code] ??
      "The server failed. The archive's logger and error event have the cause, if the host has set one up.";
    return { status: 'error', statusCode, message, errors: null, code };
  }
  const { message } = error;
  const errors = statusCode === 422 ? (error.errors ?? [{ field: FIELDS[code] ?? '', message }]) : null;
  return { status: 'error', statusCode, message, errors, code };
}

export function errorReply(error: unknown, exchange: Exchange): Response {
  const body = errorBody(error, exchange);
  const headers = new Headers(error instanceof HttpError ? error.headers : {});
  if (body.statusCode === 401) headers.set('www-authenticate', 'Bearer');
  if (isMailkeepError(error, 'RATE_LIMITED')) headers.set('retry-after', String(error.retryAfterSeconds ?? 60));
  return Response.json(body, { status: body.statusCode, headers });
}
