import type { Scope } from '../archive/kernel.js';
import type { Repositories } from '../contracts/store.js';
import { referToChunks } from '../originals/references.js';
import { type NewChunk, withStaged } from '../originals/stage.js';
import { pages } from '../paging.js';
import type { Outcome } from './round.js';
import { releaseTexts, textChunks } from './uses.js';

/** Texts are chunks like those of originals, so they are encrypted, copied and purged like them. */
export async function saveOutcomes(scope: Scope, outcomes: readonly Outcome[]): Promise<void> {
  if (outcomes.length === 0) return;
  async function lacking({ chunks }: Repositories): Promise<NewChunk[]> {
    const all = new Map(outcomes.flatMap(({ chunk }) => (chunk ? [[chunk.hash, chunk] as const] : [])));
    for (const { hash } of await chunks.get([...all.keys()])) all.delete(hash);
    return [...all.values()];
  }
  await withStaged(scope, lacking, async (repositories, staged) => {
    // The last message of a file may have been deleted meanwhile.
    const present = await repositories.extractions.get(outcomes.map(({ record }) => record.sha256));
    const wanted = new Set(present.flatMap(({ sha256, state }) => (state === 'pending' ? sha256 : [])));
    const records = outcomes.map(({ record }) => record).filter(({ sha256 }) => wanted.has(sha256));
    // If a chunk has gone since staging, they stay pending.
    if (!(await referToChunks(repositories, staged, textChunks(records)))) return;
    await releaseTexts(
      repositories,
      present.filter(({ sha256 }) => wanted.has(sha256)),
    );
    await repositories.extractions.put(records);
    // A standing query waits for the end of extraction, whether that gives text or not.
    const isAwaited = (await repositories.standingQueries.count()) > 0;
    const changed = records.filter(
      ({ state, textHash }) => textHash || state === 'cut' || (isAwaited && state !== 'pending'),
    );
    for (const { sha256 } of changed) await markCarriers(repositories, sha256);
  });
}

async function markCarriers(repositories: Repositories, sha256: string): Promise<void> {
  const { messages, backlog } = repositories;
  const uses = pages(
    (work) => work(repositories),
    ({ fileUses }) => fileUses,
    { where: { sha256 } },
  );
  for await (const page of uses) {
    const carriers = await messages.get(page.map(({ messageId }) => messageId));
    await messages.put(carriers.map((message) => ({ ...message, revision: message.revision + 1 })));
    await backlog.put(carriers.map(({ id }) => ({ messageId: id })));
  }
}
