import type { Pace } from '../pace.js';

/** Bytes that can be read more than once: a file, a zip entry, or what a gzip file holds. */
export interface Content {
  /** Unknown for gzip. */
  readonly size?: number;
  /** All of it, when it is already in memory. */
  readonly bytes?: Buffer;
  /** Whether `stream` reaches `start` without reading what lies before. */
  readonly isSeekable: boolean;
  stream(start: number): AsyncGenerator<Buffer>;
}

export const CHUNK_BYTES = 256 * 1024;

export function memoryContent(bytes: Buffer): Content {
  return {
    size: bytes.length,
    bytes,
    isSeekable: true,
    async *stream(start) {
      for (let at = start; at < bytes.length; at += CHUNK_BYTES) yield bytes.subarray(at, at + CHUNK_BYTES);
    },
  };
}

/** Content that can only be produced from its beginning. */
export function sequentialContent(produce: () => AsyncIterable<Buffer>, size?: number): Content {
  return {
    size,
    isSeekable: false,
    async *stream(start) {
      let toSkip = start;
      for await (const chunk of produce()) {
        if (toSkip < chunk.length) yield chunk.subarray(toSkip);
        toSkip = Math.max(0, toSkip - chunk.length);
      }
    },
  };
}

/** `Buffer.concat` that lets the event loop run while it copies a large message. */
export async function join(parts: readonly Buffer[], pace: Pace): Promise<Buffer> {
  const joined = Buffer.allocUnsafeSlow(byteLength(parts));
  let at = 0;
  for (const part of parts) {
    at += part.copy(joined, at);
    await pace();
  }
  return joined;
}

export function byteLength(parts: readonly Buffer[]): number {
  return parts.reduce((sum, part) => sum + part.length, 0);
}
