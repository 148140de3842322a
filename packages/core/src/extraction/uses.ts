import type { Scope } from '../archive/kernel.js';
import type { ExtractionRecord, FileUseRecord, MessageRecord } from '../contracts/records.js';
import type { Repositories } from '../contracts/store.js';
import { keyOf } from '../hash.js';
import type { AttachedFile } from '../mime/content.js';
import { releaseChunks } from '../originals/references.js';
import { listAll } from '../paging.js';

/** The names of the extractors that have been offered every file without text. */
export const OFFERED_SETTING = 'extractors';

export type UsedFile = ExtractionRecord & Pick<FileUseRecord, 'attachmentId'>;

/** By message id. */
type Carriers = ReadonlyMap<string, { files: readonly AttachedFile[] }>;

function usesIn(carriers: Carriers): Map<string, FileUseRecord> {
  const uses = new Map<string, FileUseRecord>();
  for (const [messageId, { files }] of carriers) {
    for (const { sha256, attachmentId } of files) {
      const key = keyOf(16, sha256, messageId, attachmentId);
      uses.set(key, { key, sha256, messageId, attachmentId });
    }
  }
  return uses;
}

export function unanswered({ sha256, sizeBytes }: Pick<ExtractionRecord, 'sha256' | 'sizeBytes'>): ExtractionRecord {
  const blank = { verdict: null, reason: null, answered: [], attempts: 0, textHash: null, textBytes: 0 };
  return { sha256, sizeBytes, state: 'pending', ...blank };
}

/** Notes which files the messages carry, and gives the record of each by its hash. */
export async function recordFiles(
  { extractors }: Scope,
  { extractions, fileUses, settings }: Repositories,
  carriers: Carriers,
  { areNew }: { areNew: boolean },
): Promise<Map<string, ExtractionRecord>> {
  const files = [...carriers.values()].flatMap((carrier) => carrier.files);
  const records = new Map(
    (await extractions.get(files.map(({ sha256 }) => sha256))).map((each) => [each.sha256, each]),
  );
  const fresh: ExtractionRecord[] = [];
  for (const file of files) {
    const known = records.get(file.sha256);
    const wasUnreadable = known?.state === 'failed' && known.answered.length === 0;
    if (known && !(areNew && wasUnreadable)) continue;
    const record = unanswered(file);
    if (extractors.length === 0) Object.assign(record, { state: 'unsupported', reason: 'No extractor is set up.' });
    records.set(file.sha256, record);
    fresh.push(record);
  }
  await extractions.put(fresh);
  await fileUses.put([...usesIn(carriers).values()]);
  // The next process that has extractors then looks at these files again.
  if (fresh.length > 0 && extractors.length === 0) await settings.delete([OFFERED_SETTING]);
  return records;
}

/** Forgets what the messages carry, but for the files in `kept`. A file's text goes with its last message. */
export async function dropFiles(
  repositories: Repositories,
  messageId: string[],
  kept: Carriers = new Map(),
): Promise<void> {
  const { extractions, fileUses } = repositories;
  const staying = usesIn(kept);
  const gone = (await listAll(fileUses, { messageId })).filter(({ key }) => !staying.has(key));
  await fileUses.delete(gone.map(({ key }) => key));
  const wanted = new Set([...staying.values()].map(({ sha256 }) => sha256));
  const unused: string[] = [];
  for (const sha256 of new Set(gone.map((use) => use.sha256)))
    if (!wanted.has(sha256) && (await fileUses.list({ where: { sha256 }, limit: 1 })).length === 0) unused.push(sha256);
  await releaseTexts(repositories, await extractions.get(unused));
  await extractions.delete(unused);
}

export function releaseTexts(repositories: Repositories, records: readonly ExtractionRecord[]): Promise<void> {
  return releaseChunks(repositories, textChunks(records));
}

export function textChunks(records: readonly ExtractionRecord[]): MessageRecord['chunks'][] {
  return records.flatMap(({ textHash }) => (textHash === null ? [] : [[{ hash: textHash, isBinary: false }]]));
}

/** By message id, in the order of the attachments. */
export async function filesOf(
  { extractions, fileUses }: Repositories,
  messages: readonly MessageRecord[],
): Promise<Map<string, UsedFile[]>> {
  const messageId = messages.flatMap(({ id, hasAttachments }) => (hasAttachments ? id : []));
  const uses = messageId.length > 0 ? await listAll(fileUses, { messageId }) : [];
  const records = new Map((await extractions.get(uses.map(({ sha256 }) => sha256))).map((each) => [each.sha256, each]));
  const files = new Map<string, UsedFile[]>(messageId.map((id) => [id, []]));
  for (const use of uses.sort((a, b) => Number(a.attachmentId) - Number(b.attachmentId))) {
    const record = records.get(use.sha256);
    if (record) files.get(use.messageId)?.push({ ...record, attachmentId: use.attachmentId });
  }
  return files;
}
