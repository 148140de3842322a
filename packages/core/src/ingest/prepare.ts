import type { ChunkRef } from '../contracts/records.js';
import { sha256 } from '../hash.js';
import { type ParseLimits, parseMessage } from '../mime/parse.js';
import { encodeBlob } from '../originals/blob-format.js';
import { cutOriginal } from '../originals/cut.js';
import { asBuffer } from '../workers/bytes.js';
import { type Circumstances, type Derived, derive } from './derive.js';
import { Overwriter } from './overwriter.js';

/** Several messages travel to a worker in one piece of memory, and their blobs come back in it. */
export interface PrepareRequest {
  bytes: Uint8Array;
  messages: (Circumstances & { sizeBytes: number })[];
  limits: ParseLimits;
  /** See `parseMessage`. */
  failure?: string;
}

export interface PrepareResult {
  bytes: Uint8Array;
  messages: PreparedMessage[];
}

export interface PreparedMessage extends Derived {
  sha256: string;
  sizeBytes: number;
  chunks: PreparedChunk[];
}

export interface PreparedChunk extends ChunkRef {
  sizeBytes: number;
  /** Where its blob lies in the result's bytes. */
  start: number;
  end: number;
}

export function prepareParcel({ bytes, messages, limits, failure }: PrepareRequest): PrepareResult {
  const blobs = new Overwriter(bytes);
  let read = 0;
  const prepared = messages.map(({ sizeBytes, ...circumstances }): PreparedMessage => {
    const original = asBuffer(bytes.subarray(read, read + sizeBytes));
    const parsed = parseMessage(original, limits, failure);
    const derived = derive(parsed, circumstances);
    const hash = sha256(original);
    const chunks = cutOriginal(sizeBytes, parsed.isInPlace ? parsed.root : undefined).map((cut): PreparedChunk => {
      const chunk = original.subarray(cut.start, cut.end);
      const chunkHash = chunk.length === sizeBytes ? hash : sha256(chunk);
      const start = blobs.length;
      read += chunk.length;
      blobs.add(encodeBlob(chunk, cut.isBinary), read);
      return { hash: chunkHash, isBinary: cut.isBinary, sizeBytes: chunk.length, start, end: blobs.length };
    });
    return { ...derived, sha256: hash, sizeBytes, chunks };
  });
  return { bytes: blobs.bytes(), messages: prepared };
}
