import { isMailkeepError, MailkeepError } from '@mailkeep/core';

interface SdkError {
  name?: string;
  message?: string;
  code?: string;
  $metadata?: { httpStatusCode?: number };
}

export function nameOf(error: unknown): string {
  return (Object(error) as SdkError).name ?? '';
}

export function statusOf(error: unknown): number | undefined {
  return (Object(error) as SdkError).$metadata?.httpStatusCode;
}

export function explain(bucket: string, cause: unknown): MailkeepError {
  if (isMailkeepError(cause)) return cause;
  const { name, message, code } = Object(cause) as SdkError;
  const status = statusOf(cause);
  const isPassing =
    status === undefined ? code !== undefined || name === 'TimeoutError' : status >= 500 || status === 429;
  const text = `Could not use the S3 bucket ${bucket}: ${code ?? name}: ${message}`;
  return new MailkeepError(isPassing ? 'UNAVAILABLE' : 'STORAGE_FAILED', text, { cause });
}
