import { inTurn } from '../archive/exclusive.js';
import { type Kernel, type Scope, SYSTEM_TENANT, scopeOf } from '../archive/kernel.js';
import { systemScope } from '../keys/keyring.js';
import { sweepBlobs } from '../originals/loose-blobs.js';
import { listAll, pages } from '../paging.js';
import { indexFromStore } from '../search/indexer.js';
import { purgeVectors } from '../semantic/embed.js';
import { sweepUploads } from '../uploads/expiry.js';
import { ifPurgePending, notePurge, pendingPurge } from './pending.js';

export const SCRUB_SETTING = 'last scrub';
/** A scrub that takes longer than this is followed by a pause, so that a large archive is seldom held up by one. */
const QUICK_MS = 1000;
const PAUSE_FACTOR = 20;

/** Removes the blobs, uploads and index entries of a tenant's deleted mail, and notes that the files need scrubbing. */
export async function purgeTenant(scope: Scope): Promise<void> {
  // Taking entries out of the index renews the note, so that comes first.
  const purgeIndex = async (): Promise<void> => {
    for await (const page of pages(scope.read, ({ backlog }) => backlog, { where: 'deleted' })) {
      await indexFromStore(
        scope,
        page.map(({ messageId }) => messageId),
      );
    }
  };
  await purgeIndex()
    .finally(() => purgeVectors(scope))
    .finally(() => sweepBlobs(scope));
  await ifPurgePending(scope, async () => {
    await sweepBlobs(scope);
    await sweepUploads(scope);
    if (scope.scrubbers.length > 0) await systemScope(scope).write(notePurge);
    const left = await scope.read(async ({ backlog, vectorBacklog, uploads }) => [
      ...(scope.semantic ? await vectorBacklog.list({ where: 'deleted', limit: 1 }) : []),
      ...(await backlog.list({ where: 'deleted', limit: 1 })),
      ...(await listAll(uploads)).filter(({ expiresAt }) => expiresAt === 0),
    ]);
    return left.length === 0;
  });
}

/** Has the plugins wipe what deleted mail has left in their files, for all tenants at once. */
export async function scrub(given: Scope, { isForced = false } = {}): Promise<void> {
  const system = systemScope(given);
  if ((await system.read(pendingPurge)) === undefined) return;
  const notBefore = Number((await system.read(({ settings }) => settings.get([SCRUB_SETTING])))[0]?.value ?? 0);
  if (!isForced && system.now() < notBefore) return;
  await inTurn(system, 'scrub', (own) =>
    ifPurgePending(own, async () => {
      const start = performance.now();
      // One whose server is down must not keep the others from it.
      const failures: unknown[] = [];
      for (const plugin of own.scrubbers) await plugin.scrub?.().catch((error: unknown) => failures.push(error));
      if (failures.length > 0) throw failures[0];
      const tookMs = performance.now() - start;
      const value = tookMs > QUICK_MS ? own.now() + Math.round(tookMs * PAUSE_FACTOR) : 0;
      await own.write(({ settings }) => settings.put([{ name: SCRUB_SETTING, value }]));
      return true;
    }),
  );
}

export async function purge(scope: Scope): Promise<void> {
  await purgeTenant(scope);
  await scrub(scope, { isForced: true });
}

/** After a deletion, which stands whether this works or not. Scrubbing is left to background work, or to `close`. */
export async function purgeSoon(scope: Scope): Promise<void> {
  try {
    await purgeTenant(scope);
    if (scope.scrubbers.length === 0) return;
    scope.background.hasPurged = true;
    await scope.queue.enqueue({ name: 'scrub', tenantId: SYSTEM_TENANT });
  } catch (error) {
    scope.events.fail(error, scope.tenantId, 'Could not purge deleted mail yet');
  }
}

/** For a script that deletes and never starts background work. */
export async function scrubAtClose(kernel: Kernel): Promise<void> {
  if (!kernel.background.hasPurged) return;
  await scrub(scopeOf(kernel, SYSTEM_TENANT, 'system:worker', new AbortController().signal), { isForced: true }).catch(
    (error: unknown) => {
      kernel.events.fail(error, null, 'Could not wipe the traces of deleted mail yet');
    },
  );
}
