import { setTimeout } from 'node:timers/promises';
import { backoffMs, pause } from '@mailkeep/connector-kit';
import { type ConnectorContext, isMailkeepError, MailkeepError } from '@mailkeep/core';
import type { ImapFlow, ImapFlowError, MailboxObject } from 'imapflow';

/** A command has failed, and the account may still be read. */
class CommandError extends Error {
  readonly isCut: boolean;

  constructor(cause: unknown, isCut: boolean) {
    const { responseText, message } = cause as ImapFlowError;
    super(isCut ? `the connection was lost (${message})` : `the server answered: ${responseText ?? message}`, {
      cause,
    });
    this.isCut = isCut;
  }
}

/** The UIDs in hand mean other messages now. */
export class FolderReplaced extends Error {}

export function unlessCommand(error: unknown): CommandError {
  if (error instanceof CommandError) return error;
  throw error;
}

/** One connection at a time. After a cut, the next command makes another and opens its folder again. */
export class Session {
  readonly #context: ConnectorContext;
  readonly #retries: { maxAttempts: number; retryMs: number };
  readonly #connect: () => Promise<ImapFlow>;
  #client: ImapFlow | undefined;
  #folder: { path: string; uidValidity?: bigint } | undefined;

  constructor(
    context: ConnectorContext,
    retries: { maxAttempts: number; retryMs: number },
    connect: () => Promise<ImapFlow>,
  ) {
    this.#context = context;
    this.#retries = retries;
    this.#connect = connect;
  }

  async client(): Promise<ImapFlow> {
    this.#context.signal.throwIfAborted();
    if (!this.#client?.usable) {
      this.#client?.close();
      this.#client = await this.#connect();
    }
    return this.#client;
  }

  /** Read-only. */
  async open(path: string): Promise<MailboxObject> {
    this.#folder = undefined;
    const mailbox = await this.retrying((client) => client.mailboxOpen(path, { readOnly: true }));
    this.#folder = { path: mailbox.path, uidValidity: mailbox.uidValidity };
    return mailbox;
  }

  /** Waits out throttling. Any other failure of the command is a CommandError. */
  async once<T>(work: (client: ImapFlow) => Promise<T>): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      const client = await this.client();
      try {
        if (this.#folder && !client.mailbox) {
          const { uidValidity } = await client.mailboxOpen(this.#folder.path, { readOnly: true });
          if (uidValidity !== this.#folder.uidValidity)
            throw new FolderReplaced('it was replaced while it was being read');
        }
        const result = await work(client);
        // Some of imapflow's commands answer a lost connection with nothing at all.
        if (!client.usable) throw new Error('closed');
        return result;
      } catch (error) {
        this.#context.signal.throwIfAborted();
        if (error instanceof FolderReplaced || isMailkeepError(error)) throw error;
        const {
          code,
          serverResponseCode,
          responseStatus,
          throttleReset = 0,
          throttleWaited = 0,
        } = error as ImapFlowError;
        if (code !== 'ETHROTTLE' && !['THROTTLED', 'LIMIT'].includes(serverResponseCode ?? '')) {
          if (!responseStatus) client.close();
          throw new CommandError(error, !client.usable);
        }
        if (attempt >= this.#retries.maxAttempts)
          throw new MailkeepError('SOURCE_FAILED', 'The server keeps throttling. The next run carries on.');
        await pause(this.#context, Math.max(throttleReset - throttleWaited, backoffMs(this.#retries.retryMs, attempt)));
      }
    }
  }

  /** The same, for work that may be repeated after a cut. */
  async retrying<T>(work: (client: ImapFlow) => Promise<T>, attempts = this.#retries.maxAttempts): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.once(work);
      } catch (error) {
        if (!unlessCommand(error).isCut || attempt >= attempts) throw error;
      }
      if (attempt > 1) await pause(this.#context, backoffMs(this.#retries.retryMs, attempt - 1));
    }
  }

  async end(): Promise<void> {
    if (this.#client?.usable)
      await Promise.race([this.#client.logout().catch(() => {}), setTimeout(2000, undefined, { ref: false })]);
    this.#client?.close();
  }
}
