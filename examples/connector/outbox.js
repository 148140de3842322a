import { open } from 'node:fs/promises';
import { MailkeepError } from 'mailkeep';
import { z } from 'zod';

const settings = z.strictObject({ path: z.string().min(1), mailbox: z.email() });

/**
 * Reads the log of what a product has sent: a file that only grows, with one message a line, in base64.
 * A message's key is its line number, and the cursor is the last line that was read.
 *
 * @returns {import('mailkeep').Connector<z.output<typeof settings>>}
 */
export function outbox() {
  return {
    name: 'outbox',
    contractVersion: 1,
    provider: 'outbox_log',
    defaultSchedule: '*/5 * * * *',
    settings,
    async test(context) {
      await (await openLog(context)).close();
    },
    async mailboxes({ settings }) {
      return [{ address: settings.mailbox }];
    },
    async *read(context) {
      const done = Number(context.cursor ?? 0);
      const retry = new Set(context.retry);
      const log = await openLog(context);
      let number = 0;
      try {
        for await (const line of wholeLines(log.createReadStream({ encoding: 'ascii' }))) {
          context.signal.throwIfAborted();
          const key = String(++number);
          if (!retry.delete(key) && number <= done) continue;
          if (Buffer.byteLength(line, 'base64') > context.limits.maxMessageBytes) {
            yield { kind: 'failed', key, reason: 'The message is too large.' };
          } else {
            yield { kind: 'message', key, raw: Buffer.from(line, 'base64'), folders: ['Sent'] };
          }
          if (number > done) yield { kind: 'checkpoint', cursor: number };
        }
      } finally {
        await log.close();
      }
      for (const key of retry) yield { kind: 'resolved', key };
    },
  };
}

/** @param {import('mailkeep').ConnectorContext<z.output<typeof settings>>} context */
async function openLog({ settings, reach }) {
  await reach?.checkPath(settings.path);
  return open(settings.path).catch((cause) => {
    throw new MailkeepError('SOURCE_FAILED', `Could not open ${settings.path}. Check the setting path.`, { cause });
  });
}

/**
 * A last line without its line feed is still being written, and is left for the next run.
 *
 * @param {AsyncIterable<string>} chunks
 */
async function* wholeLines(chunks) {
  let rest = '';
  for await (const chunk of chunks) {
    const [first, ...others] = chunk.split('\n');
    rest += first;
    for (const next of others) {
      yield rest;
      rest = next;
    }
  }
}
