import type { Scope } from '../archive/kernel.js';
import type { ExtractorInput } from '../contracts/extractor.js';
import type { ExtractionRecord, MessageRecord } from '../contracts/records.js';
import { isMailkeepError, messageOf } from '../errors.js';
import { Originals, orDamage } from '../originals/read.js';
import { pages } from '../paging.js';
import { cleanText } from '../text.js';
import { filesOf } from './uses.js';

type File = Pick<ExtractorInput, 'bytes' | 'filename' | 'mimeType'>;

/** Gives the reason if the file cannot be read. */
export type ReadFile = (sha256: string) => Promise<File | string>;

/** A message, and those of its files that are to be extracted. */
export interface Carrier {
  message: MessageRecord;
  records: ExtractionRecord[];
}

const MAX_CARRIERS_TRIED = 20;

function carriersOf(scope: Scope, sha256: string, limit: number): Promise<MessageRecord[]> {
  return scope.read(async ({ fileUses, messages }) =>
    messages.get((await fileUses.list({ where: { sha256 }, limit })).map(({ messageId }) => messageId)),
  );
}

/** Every pending file once, by message, so that a message with many is parsed once. */
export async function* pendingCarriers(scope: Scope): AsyncGenerator<Carrier> {
  const taken = new Set<string>();
  for await (const page of pages(scope.read, ({ extractions }) => extractions, { where: { state: 'pending' } })) {
    for (const { sha256 } of page) {
      if (taken.delete(sha256)) continue;
      for (const message of await carriersOf(scope, sha256, 1)) {
        const files = (await scope.read((repositories) => filesOf(repositories, [message]))).get(message.id) ?? [];
        const records: ExtractionRecord[] = [];
        for (const { attachmentId: _, ...record } of files) {
          if (record.state !== 'pending' || record.sha256 < sha256 || taken.has(record.sha256)) continue;
          taken.add(record.sha256);
          records.push(record);
        }
        taken.delete(sha256);
        yield { message, records };
      }
    }
  }
}

/** Reads the message when the first file is asked for. If it is damaged, other carriers are tried. */
export function readerOf(scope: Scope, { message, records }: Carrier): ReadFile {
  const hashes = records.map(({ sha256 }) => sha256);
  let own: Promise<Map<string, File> | string> | undefined;
  return async (sha256) => {
    own ??= readFiles(scope, message, hashes);
    const files = await own;
    if (typeof files !== 'string') return files.get(sha256) ?? 'It is not where it was found. Reindex the archive.';
    for (const other of await carriersOf(scope, sha256, MAX_CARRIERS_TRIED)) {
      const found = other.id === message.id ? files : await readFiles(scope, other, [sha256]);
      if (typeof found !== 'string') return found.get(sha256) ?? files;
    }
    return files;
  };
}

async function readFiles(scope: Scope, message: MessageRecord, hashes: string[]): Promise<Map<string, File> | string> {
  const bytes = await orDamage((await Originals.of(scope, [message])).whole(message));
  if (isMailkeepError(bytes)) return 'The original is damaged.';
  return scope.workers
    .run('files', { bytes, limits: scope.limits, hashes })
    .catch((error: unknown) => cleanText(`Reading it failed: ${messageOf(error)}`));
}
