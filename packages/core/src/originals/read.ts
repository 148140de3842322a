import { createHash } from 'node:crypto';
import type { Scope } from '../archive/kernel.js';
import type { ChunkRecord, ChunkRef, MessageRecord } from '../contracts/records.js';
import { isMailkeepError, MailkeepError } from '../errors.js';
import { pack } from '../workers/bytes.js';
import { ChunkReader } from './chunk-reader.js';

/** Reads the originals of some messages, and never hands out a byte of a chunk that does not match its hash. */
export class Originals {
  readonly #reader: ChunkReader;
  readonly #records: Map<string, ChunkRecord>;

  private constructor(scope: Scope, chunks: ChunkRecord[]) {
    this.#reader = new ChunkReader(scope);
    this.#records = new Map(chunks.map((chunk) => [chunk.hash, chunk]));
  }

  static async of(scope: Scope, messages: readonly MessageRecord[]): Promise<Originals> {
    const hashes = messages.flatMap(({ chunks }) => chunks.map(({ hash }) => hash));
    return new Originals(scope, await scope.read(({ chunks }) => chunks.get(hashes)));
  }

  /** The last chunk is held back until the whole is known to match the message's hash. */
  async *stream(message: MessageRecord): AsyncGenerator<Buffer> {
    const whole = message.chunks.length === 1 ? undefined : createHash('sha256');
    let last: Buffer | undefined;
    let size = 0;
    for (const ref of message.chunks) {
      if (last) yield last;
      last = await this.#chunk(message, ref);
      whole?.update(last);
      size += last.length;
      if (size > message.sizeBytes) break;
    }
    if (size !== message.sizeBytes || (whole?.digest('hex') ?? message.chunks[0]?.hash) !== message.sha256) {
      throw damaged(message, 'its chunks do not add up to its hash and size');
    }
    if (last) yield last;
  }

  /** In memory of its own, fit to be handed to a worker. */
  async whole(message: MessageRecord): Promise<Buffer> {
    const bytes = Buffer.allocUnsafeSlow(message.sizeBytes);
    let offset = 0;
    for await (const chunk of this.stream(message)) offset += chunk.copy(bytes, offset);
    return bytes;
  }

  /** The message without the bodies of its large files: all that its text needs. */
  async textOnly(message: MessageRecord): Promise<Buffer> {
    const pieces: Buffer[] = [];
    for (const ref of message.chunks) if (!ref.isBinary) pieces.push(await this.#chunk(message, ref));
    return pack(pieces);
  }

  /** Some of a message's chunks, each checked against its own hash only. */
  async *chunks(message: MessageRecord, refs: readonly ChunkRef[]): AsyncGenerator<Buffer> {
    for (const ref of refs) yield await this.#chunk(message, ref);
  }

  sizeOf(refs: readonly ChunkRef[]): number {
    return refs.reduce((sum, { hash }) => sum + (this.#records.get(hash)?.sizeBytes ?? 0), 0);
  }

  async #chunk(message: MessageRecord, { hash }: ChunkRef): Promise<Buffer> {
    const record = this.#records.get(hash);
    if (!record) throw damaged(message, `the store has no chunk ${hash}`);
    const content = await orDamage(this.#reader.read(record));
    if (!isMailkeepError(content)) return content.chunk;
    throw content.code === 'DAMAGED' ? damaged(message, content.message, content.cause) : content;
  }
}

function damaged({ id }: MessageRecord, problem: string, cause?: unknown): MailkeepError {
  return new MailkeepError('DAMAGED', `The original of message ${id} is damaged: ${problem}`, { cause });
}

/** For work that goes on past an original that is lost, but not past a storage that is down. */
export async function orDamage<T>(work: Promise<T>): Promise<T | MailkeepError> {
  try {
    return await work;
  } catch (error) {
    if (isMailkeepError(error, 'DAMAGED') || isMailkeepError(error, 'KEY_DESTROYED')) return error;
    throw error;
  }
}

/** With `readWeight`, bounds how many originals are read at once, and how many bytes. */
export const READ_AHEAD_BYTES = 8 * 1024 * 1024;

export function readWeight({ sizeBytes }: { sizeBytes: number }): number {
  return sizeBytes + READ_AHEAD_BYTES / 32;
}
