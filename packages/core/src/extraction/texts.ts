import { LRUCache } from 'lru-cache';
import type { Scope } from '../archive/kernel.js';
import type { ExtractionRecord } from '../contracts/records.js';
import { isMailkeepError } from '../errors.js';
import type { Derived } from '../ingest/derive.js';
import { ChunkReader } from '../originals/chunk-reader.js';
import { orDamage } from '../originals/read.js';
import { cutToBytes } from '../text.js';
import { pack } from '../workers/bytes.js';
import { releaseTexts, unanswered } from './uses.js';

const CACHED_CHARACTERS = 16 * 1024 * 1024;

export interface FileText {
  /** As much as a snippet may come from. */
  start: string;
  terms: string;
}

/** By the hash of the text. */
export type LoadedTexts = ReadonlyMap<string, FileText>;

/** Reads extracted text from the blobs, with the latest in memory. Those who ask at the same time share one read. */
export class FileTexts {
  readonly #cache = new LRUCache<string, FileText>({
    maxSize: CACHED_CHARACTERS,
    sizeCalculation: ({ start, terms }) => start.length + terms.length + 200,
  });
  readonly #flights = new Map<string, Promise<FileText | undefined>>();
  readonly #counts = new Map<string, { hits: number; misses: number }>();

  statistics(tenantId: string): { hits: number; misses: number } {
    const counts = this.#counts.get(tenantId) ?? { hits: 0, misses: 0 };
    this.#counts.set(tenantId, counts);
    return counts;
  }

  /** Of those files that have a text, until `maxBytes` are reached. */
  async of(scope: Scope, files: readonly { sha256: string }[], maxBytes = Infinity): Promise<LoadedTexts> {
    const texts = new Map<string, FileText>();
    const hashes = files.map(({ sha256 }) => sha256);
    let room = maxBytes;
    for (const record of hashes.length > 0 ? await scope.read(({ extractions }) => extractions.get(hashes)) : []) {
      room -= record.textBytes;
      const text = room >= 0 ? await this.one(scope, record) : undefined;
      if (text && record.textHash) texts.set(record.textHash, text);
    }
    return texts;
  }

  async one(scope: Scope, record: ExtractionRecord): Promise<FileText | undefined> {
    if (record.textHash === null) return undefined;
    const key = record.textHash + scope.tenantId;
    const known = this.#cache.get(key) ?? this.#flights.get(key);
    this.statistics(scope.tenantId)[known ? 'hits' : 'misses']++;
    if (known) return known;
    const flight = load(scope, record, record.textHash);
    this.#flights.set(key, flight);
    const text = await flight.finally(() => this.#flights.delete(key));
    if (text) this.#cache.set(key, text);
    return text;
  }

  forget(): void {
    this.#cache.clear();
  }
}

/** A text that is lost is extracted again. */
async function load(scope: Scope, record: ExtractionRecord, hash: string): Promise<FileText | undefined> {
  const [chunk] = await scope.read(({ chunks }) => chunks.get([hash]));
  const read = chunk && (await orDamage(new ChunkReader(scope).read(chunk)));
  if (read && !isMailkeepError(read)) return scope.workers.run('readText', { bytes: pack([read.chunk]) });
  if (read?.code === 'KEY_DESTROYED') return undefined;
  await scope.write(async (repositories) => {
    const lost = (await repositories.extractions.get([record.sha256])).filter(({ textHash }) => textHash === hash);
    await releaseTexts(repositories, lost);
    await repositories.extractions.put(lost.map(unanswered));
  });
  return undefined;
}

interface Completed extends Pick<Derived, 'text'> {
  fields: Pick<Derived['fields'], 'isTextCut' | 'attachments'>;
  isPending: boolean;
  /** A file has a text that is not among those loaded. */
  isBehind: boolean;
}

/** A message's text with that of its files, within the limit of a message. */
export function withFileTexts(
  { limits }: Scope,
  { text, files, fields }: Pick<Derived, 'text' | 'files'> & Pick<Completed, 'fields'>,
  records: ReadonlyMap<string, ExtractionRecord>,
  texts: LoadedTexts,
): Completed {
  const { isTextCut, attachments } = fields;
  const result: Completed = { text, fields: { isTextCut, attachments }, isPending: false, isBehind: false };
  if (files.length === 0) return result;
  const shortened = new Set<string>();
  const lines = new Set([text.attachment]);
  let room = Math.max(
    0,
    limits.maxIndexedTextBytes - Buffer.byteLength(text.body) - Buffer.byteLength(text.attachment),
  );
  for (const sha256 of new Set(files.map((file) => file.sha256))) {
    const { state, textHash = null } = records.get(sha256) ?? {};
    const terms = texts.get(textHash ?? '')?.terms;
    result.isPending ||= state === 'pending';
    result.isBehind ||= textHash !== null && terms === undefined;
    const start = cutToBytes(terms ?? '', room);
    const isCut = start.length < (terms?.length ?? 0);
    result.fields.isTextCut ||= isCut || state === 'cut';
    if (isCut) shortened.add(sha256);
    // Half a term would be a word that the file does not have.
    lines.add(isCut ? start.slice(0, Math.max(0, start.lastIndexOf(' '))) : start);
    room -= Buffer.byteLength(start);
  }
  const cutIds = new Set(files.flatMap(({ sha256, attachmentId }) => (shortened.has(sha256) ? attachmentId : [])));
  result.fields.attachments = attachments.map((each) => (cutIds.has(each.id) ? { ...each, textState: 'cut' } : each));
  lines.delete('');
  return { ...result, text: { ...text, attachment: [...lines].join('\n') } };
}
