import type { Scope } from '../archive/kernel.js';
import type { ChunkRecord } from '../contracts/records.js';
import { isMailkeepError, MailkeepError, messageOf } from '../errors.js';
import { sha256 } from '../hash.js';
import type { TenantKeys } from '../keys/keyring.js';
import { decodeBlob, decryptBlob } from './blob-format.js';

/** A blob as it lies in its store. */
export async function fetchBlob(
  { blobs }: Scope,
  { blobKey, blobVersion }: Pick<ChunkRecord, 'blobKey' | 'blobVersion'>,
): Promise<Buffer> {
  const pieces: Uint8Array[] = [];
  for await (const piece of blobs.get(blobKey, blobVersion ?? undefined)) pieces.push(piece);
  return Buffer.concat(pieces);
}

/** Reads chunks and checks them against their hashes. What is missing or changed is `DAMAGED`. */
export class ChunkReader {
  readonly #scope: Scope;
  #keys: Promise<TenantKeys> | undefined;

  constructor(scope: Scope) {
    this.#scope = scope;
  }

  /** `blob` is without its encryption. */
  async read(record: ChunkRecord): Promise<{ blob: Buffer; chunk: Buffer }> {
    const { hash, blobKey } = record;
    let stored: Buffer;
    try {
      stored = await fetchBlob(this.#scope, record);
    } catch (cause) {
      if (!isMailkeepError(cause, 'BLOB_MISSING') && !isMailkeepError(cause, 'DAMAGED')) throw cause;
      // It may have been encrypted or moved to the second tier since the record was read.
      const [current] = await this.#scope.read(({ chunks }) => chunks.get([hash]));
      if (current && current.blobKey !== blobKey) return this.read(current);
      throw new MailkeepError('DAMAGED', `blob ${blobKey} cannot be read: ${cause.message}`, { cause });
    }
    return this.open(record, stored);
  }

  /** The same for a blob that has been fetched. */
  async open(record: ChunkRecord, stored: Buffer): Promise<{ blob: Buffer; chunk: Buffer }> {
    const { hash, blobKey, sizeBytes } = record;
    if (record.isEncrypted) this.#keys ??= this.#scope.keys.of(this.#scope);
    const keys = record.isEncrypted ? await this.#keys : undefined;
    let blob: Buffer;
    let chunk: Buffer;
    try {
      blob = keys ? decryptBlob(stored, keys.blobs, hash) : stored;
      chunk = await decodeBlob(blob, sizeBytes);
    } catch (cause) {
      throw new MailkeepError('DAMAGED', `blob ${blobKey} was changed: ${messageOf(cause)}`, { cause });
    }
    if (sha256(chunk) !== hash) throw new MailkeepError('DAMAGED', `blob ${blobKey} does not match its hash`);
    return { blob, chunk };
  }
}
