import type { Scope } from '../archive/kernel.js';
import { type Cleared, clear, deleteCleared, type Ground } from './delete-batch.js';
import { purgeSoon } from './purge.js';
import { type Refusal, refused, type Target } from './refusal.js';

/** Many messages, each screened before the first is deleted. */
export interface Plan {
  ground: Ground;
  batches: Cleared[];
  matched: number;
  refusals: Refusal[];
}

export async function clearAll(
  scope: Scope,
  pages: AsyncIterable<readonly { id: string }[]>,
  given: Ground,
  options?: { dryRun?: boolean },
): Promise<Plan> {
  const ground = { runaways: new Map(), ...given };
  const batches: Cleared[] = [];
  for await (const page of pages) {
    scope.signal.throwIfAborted();
    batches.push(
      await clear(
        scope,
        page.map(({ id }) => id),
        ground,
        options,
      ),
    );
  }
  const refusals = batches.flatMap((batch) => batch.refusals);
  return { ground, batches, refusals, matched: batches.reduce((sum, { ids }) => sum + ids.length, refusals.length) };
}

export function refuseUnlessAllClear(target: Target, { refusals, matched, ground }: Plan, advice = ''): void {
  const [first] = refusals;
  if (!first) return;
  const context = `${refusals.length} of ${matched} messages must stay, so none was deleted${advice}. Message ${first.id}: `;
  throw refused(target, first, { context, reason: ground.reason });
}

/** A hold that comes meanwhile still stops the batches after it. */
export async function deleteAllCleared(
  scope: Scope,
  { batches, ground }: Plan,
): Promise<{ deleted: number; refusals: Refusal[] }> {
  const result = { deleted: 0, refusals: [] as Refusal[] };
  try {
    for (const batch of batches) {
      scope.signal.throwIfAborted();
      const { deleted, refusals } = await deleteCleared(scope, batch, ground);
      result.deleted += deleted.length;
      result.refusals.push(...refusals);
    }
  } finally {
    await purgeSoon(scope);
  }
  return result;
}
