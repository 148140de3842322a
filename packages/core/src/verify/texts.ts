import type { Scope } from '../archive/kernel.js';
import { isMailkeepError } from '../errors.js';
import { ChunkReader } from '../originals/chunk-reader.js';
import { orDamage } from '../originals/read.js';
import { pages } from '../paging.js';
import type { Problem } from './problem.js';

/** The stored text of attachments, against its hashes. */
export async function checkTexts(scope: Scope): Promise<Problem[]> {
  const problems: Problem[] = [];
  const reader = new ChunkReader(scope);
  for await (const page of pages(scope.read, ({ extractions }) => extractions)) {
    for (const chunk of await scope.read(({ chunks }) => chunks.get(page.flatMap(({ textHash }) => textHash ?? [])))) {
      scope.signal.throwIfAborted();
      if (!isMailkeepError(await orDamage(reader.read(chunk)), 'DAMAGED')) continue;
      const sha256 = page.flatMap((record) => (record.textHash === chunk.hash ? record.sha256 : []));
      for (const { messageId } of await scope.read(({ fileUses }) => fileUses.list({ where: { sha256 }, limit: 1 }))) {
        const message = `The extracted text of an attachment of message ${messageId} is damaged. Reindex, then extract.`;
        problems.push({ kind: 'index', messageId, message });
      }
    }
  }
  return problems;
}
