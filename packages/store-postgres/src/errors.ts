import { isMailkeepError, MailkeepError } from '@mailkeep/core';

/** A broken connection, a server that stops or starts, too many clients, a standby after a failover, a deadlock. */
const PASSING_STATES = /^(08...|57P0[123]|53300|25006|40001|40P01)$/;

/** An error of the database or of the way to it, as opposed to one that a transaction's work has thrown. */
export function explain(cause: unknown): MailkeepError {
  const { code, message, errors } = Object(cause) as { code?: string; message?: string; errors?: Error[] };
  const reason = message || errors?.[0]?.message || String(cause);
  if (code === '53100') return new MailkeepError('DISK_FULL', `PostgreSQL's disk is full: ${reason}`, { cause });
  // Only the server's own errors have a severity.
  const isPassing = !('severity' in Object(cause)) || PASSING_STATES.test(code ?? '');
  return isPassing
    ? new MailkeepError('UNAVAILABLE', `PostgreSQL cannot be reached: ${reason}`, { cause })
    : new MailkeepError('STORAGE_FAILED', `PostgreSQL refused: ${reason}`, { cause });
}

export function isUnavailable(error: unknown): boolean {
  return isMailkeepError(error, 'UNAVAILABLE');
}
