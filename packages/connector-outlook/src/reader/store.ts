import type { Item } from '../mapi/item.js';
import type { Contents } from '../protocol.js';

/** An open PST, OST or MSG file. */
export interface Store extends Contents {
  load(id: number): Promise<Item>;
  /** Nothing for a file without folders. */
  folderOf(id: number): string | undefined;
}

/** Bounds what one item may load, since sizes in a damaged file can be anything. */
export class Budget {
  #left = Number.POSITIVE_INFINITY;
  readonly #maxMessageBytes: number;

  constructor(maxMessageBytes: number) {
    this.#maxMessageBytes = maxMessageBytes;
  }

  /** An item is larger than its MIME: text is UTF-16, the body is there up to three times, and tables surround it. */
  renew(): void {
    this.#left = 2 * this.#maxMessageBytes + 2 ** 20;
  }

  spend(bytes: number): void {
    this.#left -= bytes;
    if (this.#left < 0) throw tooLarge(this.#maxMessageBytes);
  }
}

export function tooLarge(maxMessageBytes: number): Error {
  return new Error(`the message is larger than the limit of ${maxMessageBytes} bytes`);
}
