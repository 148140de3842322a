import { isMailkeepError } from '@mailkeep/core';
import { type Pop3Client, Refusal, TooLarge, unlessRefusal } from './client.js';

const MAX_LISTING_BYTES = 256 * 1024 * 1024;
const ATTEMPTS = 3;

interface Listing {
  /** The server's own count. */
  count: number;
  /** By UIDL; if the server has none, by number. */
  messages: Map<string, { number: string; size: number }>;
  hasUidl: boolean;
}

async function listingOf(client: Pop3Client): Promise<Listing> {
  const pairs = (reply: Buffer): [string, string][] =>
    [...reply.toString('latin1').matchAll(/^(\d+) +(\S+)/gm)].map(([, number = '', value = '']) => [number, value]);
  const count = Number((await client.command('STAT')).split(/ +/)[1]);
  const sizes = new Map(pairs(await client.lines('LIST', MAX_LISTING_BYTES)));
  const uidl = await client.lines('UIDL', MAX_LISTING_BYTES).catch(unlessRefusal);
  const messages: Listing['messages'] = new Map();
  const copies = new Map<string, number>();
  for (const [number, id] of uidl ? pairs(uidl) : [...sizes.keys()].map((each) => [each, each] as const)) {
    // An id should be shared only by equal messages, but that is the server's word.
    const copy = (copies.get(id) ?? 0) + 1;
    copies.set(id, copy);
    messages.set(copy > 1 ? `${id} ${copy}` : id, { number, size: Number(sizes.get(number)) });
  }
  return { count, messages, hasUidl: uidl !== undefined };
}

/** A mailbox across connections. Numbers hold for one only, so each has its own listing. */
export class Maildrop {
  readonly #connect: () => Promise<Pop3Client>;
  readonly #signal: AbortSignal;
  #open: { client: Pop3Client; listing: Listing } | undefined;
  #hasRetrieved = false;

  constructor(connect: () => Promise<Pop3Client>, signal: AbortSignal) {
    this.#connect = connect;
    this.#signal = signal;
  }

  async open(): Promise<{ client: Pop3Client; listing: Listing }> {
    this.#signal.throwIfAborted();
    if (this.#open) return this.#open;
    const client = await this.#connect();
    try {
      this.#open = { client, listing: await listingOf(client) };
      return this.#open;
    } catch (error) {
      client.destroy();
      throw error;
    }
  }

  /** Gives nothing if it is gone. Rejects only if the mailbox cannot be opened. */
  async fetch(key: string, maxBytes: number): Promise<Buffer | { problem: string } | undefined> {
    for (let attempt = 1; ; attempt++) {
      const { client, listing } = await this.open();
      const message = listing.messages.get(key);
      if (!message) return undefined;
      try {
        // RETR marks it as read on some servers, and TOP cuts it short on others.
        const top = await client.lines(`TOP ${message.number} 99999999`, maxBytes).catch(unlessRefusal);
        if (top && top.length >= message.size) return top;
        this.#hasRetrieved = true;
        return await client.lines(`RETR ${message.number}`, maxBytes);
      } catch (error) {
        this.#signal.throwIfAborted();
        if (error instanceof Refusal) return { problem: `The server answered: ${error.message}` };
        client.destroy();
        this.#open = undefined;
        if (isMailkeepError(error)) throw error;
        if (error instanceof TooLarge) return { problem: error.message };
        if (attempt >= ATTEMPTS) return { problem: `It could not be fetched: ${Object(error).message}` };
      }
    }
  }

  async close(): Promise<void> {
    await this.#open?.client.quit(this.#hasRetrieved).catch(() => {});
    this.#open?.client.destroy();
  }
}
