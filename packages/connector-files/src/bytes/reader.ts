import type { Pace } from '../pace.js';
import { byteLength, type Content, join } from './content.js';

const HEAD_BYTES = 64 * 1024;

/** One pass over some content, whose beginning can be looked at first. */
export class Reader {
  /** The first 64 KiB, or as much as could be read. */
  head: Buffer = Buffer.alloc(0);
  /** What cut the head short. `chunks` throws it in its place, after the bytes that came before. */
  failure?: { error: unknown };
  readonly #content: Content;
  #taken: Buffer[] = [];
  #rest?: AsyncGenerator<Buffer>;

  private constructor(content: Content) {
    this.#content = content;
  }

  static async open(content: Content): Promise<Reader> {
    const reader = new Reader(content);
    reader.head = content.bytes?.subarray(0, HEAD_BYTES) ?? (await reader.#takeHead());
    return reader;
  }

  async #takeHead(): Promise<Buffer> {
    this.#rest = this.#content.stream(0);
    try {
      while (byteLength(this.#taken) < HEAD_BYTES) {
        const next = await this.#rest.next();
        if (next.done) break;
        this.#taken.push(next.value);
      }
    } catch (error) {
      this.failure = { error };
    }
    return Buffer.concat(this.#taken, Math.min(HEAD_BYTES, byteLength(this.#taken)));
  }

  async *chunks(): AsyncGenerator<Buffer> {
    yield* this.#taken.splice(0);
    if (this.failure) throw this.failure.error;
    yield* this.#rest ?? this.#content.stream(0);
  }

  /** All the bytes, or nothing if there are more than `maxBytes`. */
  async all(maxBytes: number, pace: Pace): Promise<Buffer | undefined> {
    if ((this.#content.size ?? 0) > maxBytes) return undefined;
    if (this.#content.bytes) return this.#content.bytes;
    // Read straight into place as far as the size is right, so that a large message is not held twice.
    const expected = Buffer.allocUnsafeSlow(this.#content.size ?? 0);
    const beyond: Buffer[] = [];
    let length = 0;
    for await (const chunk of this.chunks()) {
      if (length + chunk.length > maxBytes) return undefined;
      const copied = length < expected.length ? chunk.copy(expected, length) : 0;
      if (copied < chunk.length) beyond.push(chunk.subarray(copied));
      length += chunk.length;
      await pace();
    }
    return beyond.length > 0 ? join([expected, ...beyond], pace) : expected.subarray(0, length);
  }

  async close(): Promise<void> {
    await this.#rest?.return(undefined);
  }
}
