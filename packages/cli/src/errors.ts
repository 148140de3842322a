import type { ErrorCode } from '@mailkeep/core';
import type { Line } from './output/line.js';

type CliErrorCode = ErrorCode | 'USAGE' | 'NO_ARCHIVE' | 'INVALID_CONFIG' | 'INTERRUPTED';

/** An error of the command itself. It does not extend MailkeepError, so that wrong usage need not load the kernel. */
export class CliError extends Error {
  override readonly name = 'CliError';
  readonly code: CliErrorCode;
  /** Shown below the message on standard error. */
  readonly details: Line[];

  constructor(code: CliErrorCode, message: string, details: Line[] = []) {
    super(message);
    this.code = code;
    this.details = details;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system error or a MailkeepError. */
export function codeOf(error: unknown): unknown {
  return error instanceof Error && 'code' in error ? error.code : undefined;
}
