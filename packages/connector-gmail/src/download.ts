import { atOnce } from '@mailkeep/connector-kit';
import { type ConnectorItem, isMailkeepError, type ReadContext } from '@mailkeep/core';
import type { Places } from './labels.js';
import type { MailboxApi } from './mailbox-api.js';
import { isQuotaOrAuth, refusalOf } from './request.js';

/** Without a folder, a message would pass every selection. */
const NO_LABEL = 'All Mail';

export interface Downloads {
  /** One item for each id, in order. */
  of(ids: Iterable<string>): AsyncGenerator<ConnectorItem>;
  /** The retry keys that the run has not met. */
  unanswered: ReadonlySet<string>;
}

export function downloads(api: MailboxApi, places: Places, context: ReadContext, concurrency: number): Downloads {
  const { maxMessageBytes } = context.limits;
  const retried = new Set(context.retry);
  const unanswered = new Set(context.retry);

  const absent = (key: string, reason: string): ConnectorItem =>
    retried.has(key) ? { kind: 'resolved', key } : { kind: 'excluded', key, reason };

  const tooLarge = (key: string): ConnectorItem => {
    return { kind: 'failed', key, reason: `The message is larger than the limit of ${maxMessageBytes} bytes` };
  };

  async function afterFailure(key: string, error: unknown): Promise<ConnectorItem> {
    context.signal.throwIfAborted();
    if (isMailkeepError(error) && error.code === 'TOO_LARGE') return tooLarge(key);
    const refusal = refusalOf(error);
    if (refusal?.status === 404) return absent(key, 'It was deleted before it could be fetched');
    if (refusal && isQuotaOrAuth(refusal)) throw error;
    // The message is only to blame if the mailbox still answers. Otherwise this ends the reading.
    await api.profile();
    return { kind: 'failed', key, reason: error instanceof Error ? error.message : String(error) };
  }

  async function download(key: string): Promise<ConnectorItem> {
    unanswered.delete(key);
    const message = await api.message(key).catch((error: unknown) => afterFailure(key, error));
    if ('kind' in message) return message;
    if (!message.raw) {
      if (message.labelIds.includes('CHAT')) return absent(key, 'It is a chat, for which Gmail has no original');
      return { kind: 'failed', key, reason: 'Gmail gave no content for it' };
    }
    const raw = Buffer.from(message.raw, 'base64url');
    if (raw.length > maxMessageBytes) return tooLarge(key);
    const { folders, tags } = await places(message.labelIds);
    const time = Number(message.internalDate);
    const sourceTime = time > 0 ? new Date(time) : undefined;
    return { kind: 'message', key, raw, folders: folders.length > 0 ? folders : [NO_LABEL], tags, sourceTime };
  }

  return { unanswered, of: (ids) => atOnce(ids, concurrency, download) };
}
