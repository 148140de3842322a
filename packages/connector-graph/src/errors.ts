import type { HttpReply } from '@mailkeep/connector-kit';
import { MailkeepError } from '@mailkeep/core';

/** Costs one message or one folder. Any other error ends the mailbox. */
export class Refusal extends MailkeepError {
  readonly status: number;
  /** In lower case, since Graph's spelling varies. */
  readonly graphCode: string;

  constructor(message: string, status = 0, graphCode = '') {
    super('SOURCE_FAILED', message);
    this.status = status;
    this.graphCode = graphCode.toLowerCase();
  }
}

/** No token was given, so nothing further can be read. */
export class SignInFailure extends MailkeepError {}

export function errorIn(reply: HttpReply): { code: string; message: string } {
  const { code = '', message = '' } = Object(Object(reply.json()).error);
  return { code: String(code), message: String(message).slice(0, 300) };
}

export function errorFor(reply: HttpReply): MailkeepError {
  const { status, headers } = reply;
  const { code, message } = errorIn(reply);
  const words = `${`${status} ${code}`.trim()}. ${message}`.trim();
  if (status === 429 || code === 'ApplicationThrottled' || (status === 503 && headers['retry-after']))
    return new MailkeepError('SOURCE_FAILED', `Microsoft Graph keeps throttling: ${words}`);
  if (status === 401) return new MailkeepError('SOURCE_FAILED', `Microsoft Graph refuses the token: ${words}`);
  return new Refusal(`Microsoft Graph answered ${words}`, status, code);
}

/** Throws whatever is more than one item's trouble. */
export function refusalIn(error: unknown): Refusal {
  if (error instanceof Refusal) return error;
  throw error;
}

const NO_MAILBOX = ['mailboxnotenabledforrestapi', 'resourcenotfound', 'errorinvaliduser'];

export function lacksMailbox({ status, graphCode }: Refusal): boolean {
  return status === 404 && NO_MAILBOX.includes(graphCode);
}

/** A 404 for the whole mailbox says nothing about the item. */
export function isGone({ status, graphCode }: Refusal): boolean {
  return status === 404 && ['erroritemnotfound', 'errorfoldernotfound'].includes(graphCode);
}

export function hasLostState({ status, graphCode }: Refusal): boolean {
  return status === 410 || ['syncstatenotfound', 'syncstateinvalid', 'resyncrequired'].includes(graphCode);
}
