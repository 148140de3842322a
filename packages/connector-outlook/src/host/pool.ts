import { ReaderProcess } from './reader-process.js';

const IDLE_MS = 5000;

/** A process for each file being read. One is kept for a moment, since starting it takes longer than reading an MSG. */
export class ReaderPool {
  readonly #maxHeapBytes: number;
  #idle?: ReaderProcess;
  #timer?: NodeJS.Timeout;

  constructor(maxHeapBytes: number) {
    this.#maxHeapBytes = maxHeapBytes;
  }

  take(): ReaderProcess {
    const idle = this.#takeIdle();
    return idle?.isAlive ? idle : new ReaderProcess(this.#maxHeapBytes);
  }

  async giveBack(reader: ReaderProcess): Promise<void> {
    const isClosed = await reader.ask({ type: 'close' }, IDLE_MS).then(
      () => true,
      () => false,
    );
    if (!isClosed || this.#idle) return reader.end();
    this.#idle = reader;
    this.#timer = setTimeout(() => void this.close(), IDLE_MS).unref();
  }

  async close(): Promise<void> {
    await this.#takeIdle()?.end();
  }

  #takeIdle(): ReaderProcess | undefined {
    const idle = this.#idle;
    this.#idle = undefined;
    clearTimeout(this.#timer);
    return idle;
  }
}
