import type { Pace } from '../pace.js';
import { CHUNK_BYTES, type Content } from './content.js';

/**
 * Reads ranges of any content, one at a time. Compressed content is inflated again to go backwards, so a large zip
 * inside a zip needs neither memory nor a temporary file.
 */
export class RandomAccess {
  readonly #content: Content;
  readonly #pace: Pace;
  #stream?: AsyncGenerator<Buffer>;
  #chunk: Buffer = Buffer.alloc(0);
  #chunkStart = 0;

  constructor(content: Content, pace: Pace) {
    this.#content = content;
    this.#pace = pace;
  }

  async *range(start: number, end: number): AsyncGenerator<Buffer> {
    for (let at = start; at < end; ) {
      await this.#moveTo(at);
      const part = this.#chunk.subarray(at - this.#chunkStart, end - this.#chunkStart);
      at += part.length;
      yield part;
    }
  }

  async #moveTo(position: number): Promise<void> {
    const isFarAhead = this.#content.isSeekable && position > this.#chunkStart + 2 * CHUNK_BYTES;
    if (!this.#stream || position < this.#chunkStart || isFarAhead) {
      await this.close();
      this.#chunkStart = this.#content.isSeekable ? position : 0;
      this.#chunk = Buffer.alloc(0);
      this.#stream = this.#content.stream(this.#chunkStart);
    }
    const stream = this.#stream;
    try {
      while (position >= this.#chunkStart + this.#chunk.length) {
        const next = await stream.next();
        if (next.done) throw new Error('the file ends too early');
        this.#chunkStart += this.#chunk.length;
        this.#chunk = next.value;
        await this.#pace();
      }
    } catch (error) {
      // The next range starts a new stream, so that one bad read fails one entry.
      await this.close();
      throw error;
    }
  }

  async close(): Promise<void> {
    await this.#stream?.return(undefined);
    this.#stream = undefined;
  }
}
