import { type Extraction, MailkeepError } from '@mailkeep/core';
import { Child, type ChildLimits } from './child.js';
import type { FileLimits } from './protocol.js';

interface PoolLimits extends ChildLimits {
  concurrency: number;
}

const closed = (): MailkeepError => new MailkeepError('UNAVAILABLE', 'The documents extractor has been closed.');

/** Gives each file a process to itself, starts them on demand and uses them again. */
export class Pool {
  readonly #limits: PoolLimits;
  readonly #children = new Set<Child>();
  readonly #waiting = new Set<() => void>();
  #running = 0;
  #isClosed = false;

  constructor(limits: PoolLimits) {
    this.#limits = limits;
  }

  async extract(bytes: Uint8Array, limits: FileLimits, signal: AbortSignal): Promise<Extraction> {
    await this.#takeTurn(signal);
    try {
      signal.throwIfAborted();
      if (this.#isClosed) throw closed();
      const extraction = await this.#freeChild().extract(bytes, limits, signal);
      // Being stopped is not the file's fault, and must not be kept as its result.
      if (this.#isClosed) throw closed();
      return extraction;
    } finally {
      const [next] = this.#waiting;
      if (next) next();
      else this.#running--;
    }
  }

  open(): void {
    this.#isClosed = false;
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.all([...this.#children].map((child) => child.stop()));
  }

  #takeTurn(signal: AbortSignal): Promise<void> {
    if (this.#running < this.#limits.concurrency) {
      this.#running++;
      return Promise.resolve();
    }
    return new Promise((resolve, reject) => {
      const abort = (): void => {
        this.#waiting.delete(proceed);
        reject(signal.reason);
      };
      const proceed = (): void => {
        this.#waiting.delete(proceed);
        signal.removeEventListener('abort', abort);
        resolve();
      };
      this.#waiting.add(proceed);
      signal.addEventListener('abort', abort, { once: true });
    });
  }

  #freeChild(): Child {
    for (const child of this.#children) if (child.isFree) return child;
    const child = new Child(this.#limits);
    this.#children.add(child);
    void child.ended.then(() => this.#children.delete(child));
    return child;
  }
}
