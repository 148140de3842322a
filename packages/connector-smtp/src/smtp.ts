import { type Connector, MailkeepError, parseOptions } from '@mailkeep/core';
import { z } from 'zod';
import { type Listener, openListener } from './listener.js';
import { optionsSchema, type SmtpOptions } from './options.js';

/** Receives journaled mail over SMTP, from `archive.start()` until `archive.close()`. It never sends any. */
export function smtp(input: SmtpOptions): Connector {
  const options = parseOptions(optionsSchema, input, 'options of smtp');
  let listener: Listener | undefined;
  return {
    name: 'smtp',
    provider: 'smtp_journaling',
    settings: z.strictObject({}),
    // Mail is pushed here, so a source has nothing to reach or read.
    test: async () => {},
    mailboxes: async () => [],
    async *read() {},
    async listen(inbox) {
      // A start that failed after this step may be tried again.
      if (listener) return;
      const { host, port, onListening } = options;
      listener = await openListener(options, inbox).catch((cause: unknown) => {
        const reason = cause instanceof Error ? cause.message : String(cause);
        throw new MailkeepError('UNAVAILABLE', `Could not listen for SMTP on ${host} port ${port}: ${reason}`, {
          cause,
        });
      });
      await onListening?.(listener.bound);
    },
    async close() {
      const closing = listener?.close();
      listener = undefined;
      await closing;
    },
  };
}
