import type { Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { type Inbox, MailkeepError } from '@mailkeep/core';
import { Refusal } from './refusal.js';

/** Collects transfers in memory, within one budget for all clients. */
export class Intake {
  readonly #inbox: Inbox;
  readonly #budget: number;
  #inFlight = 0;

  constructor(inbox: Inbox, maxBytesInFlight: number) {
    this.#inbox = inbox;
    // With less, a large message would be deferred for ever.
    this.#budget = Math.max(maxBytesInFlight, inbox.maxMessageBytes);
  }

  /** Calls `store` only with a whole message, whose bytes count until it is done. */
  async take(stream: Readable, store: (raw: Buffer) => Promise<void>): Promise<void> {
    const { maxMessageBytes } = this.#inbox;
    const chunks: Buffer[] = [];
    let size = 0;
    let held = 0;
    const release = (): void => {
      this.#inFlight -= held;
      held = 0;
      chunks.length = 0;
    };
    stream.on('data', (chunk: Buffer) => {
      const isWhole = held === size;
      size += chunk.length;
      // SMTP has no answer before the end of the data, so the rest is read and dropped.
      if (!isWhole || size > maxMessageBytes || this.#inFlight + chunk.length > this.#budget) return release();
      chunks.push(chunk);
      held += chunk.length;
      this.#inFlight += chunk.length;
    });
    try {
      await finished(stream).catch(() => {
        throw new Refusal(451, 'The transfer was cut off');
      });
      if (size === 0) throw new Refusal(554, 'The message is empty');
      if (size > maxMessageBytes) throw this.#reported(552, `The message is larger than ${maxMessageBytes} bytes.`);
      if (held < size) throw this.#reported(452, 'Too much mail is arriving at once.');
      await store(Buffer.concat(chunks.splice(0)));
    } finally {
      release();
    }
  }

  #reported(code: number, message: string): Refusal {
    this.#inbox.reportError(new MailkeepError(code < 500 ? 'UNAVAILABLE' : 'TOO_LARGE', message));
    return new Refusal(code, message);
  }
}
