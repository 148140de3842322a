import { isMailkeepError, MailkeepError } from '@mailkeep/core';

const CAUSES: [RegExp, string][] = [
  [/^(ENOTFOUND|EAI_AGAIN)$/, 'The host name is not known. Check host.'],
  [/^(ECONNREFUSED|EHOSTUNREACH|ENETUNREACH)$/, 'Nothing answers there. Check host and port.'],
  [/ALTNAME/, 'Its certificate is for another host name. Check host.'],
  [/CERT|SELF_SIGNED|UNABLE_TO_VERIFY/, 'Its certificate is not trusted.'],
  [/^ERR_SSL|^EPROTO$/, 'It does not begin with TLS on this port. Check port and secure.'],
  [/TIME_?D?OUT/, 'It gave no answer in time. Check host, port and secure.'],
];

function rootOf(error: unknown): { code: string; message: string } {
  const { code, message, cause, errors } = Object(error);
  const inner: unknown = cause ?? errors?.[0];
  return inner && typeof code !== 'string'
    ? rootOf(inner)
    : { code: String(code ?? ''), message: String(message ?? error) };
}

/** Says whether it is the host, the port or the certificate. A MailkeepError stays as it is. */
export function explainNetworkError(error: unknown, place: string): MailkeepError {
  if (isMailkeepError(error)) return error;
  const { code, message } = rootOf(error);
  const advice = CAUSES.find(([pattern]) => pattern.test(code))?.[1] ?? 'The connection failed.';
  return new MailkeepError('SOURCE_FAILED', `${place}: ${advice} (${message.split('\n')[0]?.slice(0, 200) || code})`, {
    cause: error,
  });
}

/** Whether trying again may help: not after a refusal of the archive's or the server's, or a bad certificate. */
export function isPassing(error: unknown): boolean {
  const cause = isMailkeepError(error) ? error.code === 'SOURCE_FAILED' && error.cause : error;
  return Boolean(cause) && !/CERT|SELF_SIGNED|UNABLE_TO_VERIFY|^ERR_SSL_WRONG|^ENOTFOUND/.test(rootOf(cause).code);
}
