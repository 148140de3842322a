import type { Scope } from '../archive/kernel.js';
import { appendAudit } from '../audit/chain.js';
import type { Repositories, Repository } from '../contracts/store.js';
import { MailkeepError } from '../errors.js';
import { deleteAll, listAll, pages } from '../paging.js';
import { announceEnd } from '../runs/course.js';
import { cancelRuns } from '../sources/cancel.js';
import { removeUploads } from '../uploads/expiry.js';
import { clearAll, deleteAllCleared, type Plan, refuseUnlessAllClear } from './many.js';
import { notePurge } from './pending.js';
import { purgeSoon } from './purge.js';
import { refused, requireDeletionOn, type Target } from './refusal.js';

/** The proof of what happened, and what purging still needs. Every other repository is emptied, whenever it was added. */
const KEPT = new Set<keyof Repositories>([
  'audit',
  'deletions',
  'settings',
  'backlog',
  'vectorBacklog',
  'looseBlobs',
  'leases',
  'uploads',
]);

/** For what takes all of a tenant's mail at once. Call it inside the transaction too. */
export async function refuseIfAnyHold({ holds }: Repositories, target: Target): Promise<void> {
  const [hold] = await holds.list({ where: { isActive: true }, limit: 1 });
  if (hold) throw refused(target, { reason: `The legal hold ${JSON.stringify(hold.name)} is active.` });
}

/** Throws, unless every message of the tenant may go. */
export async function clearTenant(scope: Scope, target: Target): Promise<Plan> {
  requireDeletionOn(scope, target);
  await scope.read((repositories) => refuseIfAnyHold(repositories, target));
  const plan = await clearAll(
    scope,
    pages(scope.read, ({ messages }) => messages),
    { reason: 'ManualDeletion' },
  );
  refuseUnlessAllClear(target, plan);
  return plan;
}

export async function removeTenant(scope: Scope): Promise<{ deleted: number }> {
  const target = { targetType: 'SystemSettings', targetId: 'tenant' } as const;
  const plan = await clearTenant(scope, target);
  for (const run of await scope.write((repositories) => cancelRuns(scope, repositories, {}))) announceEnd(scope, run);
  const { deleted } = await deleteAllCleared(scope, plan);
  await scope.write(async (repositories) => {
    await refuseIfAnyHold(repositories, target);
    if ((await repositories.messages.count()) > 0) {
      throw new MailkeepError('CONFLICT', 'New mail has arrived meanwhile. Call this again to go on.');
    }
    for (const [name, repository] of Object.entries(repositories)) {
      if (!KEPT.has(name as keyof Repositories))
        await deleteAll(repository as Repository<Record<string, unknown>, string>);
    }
    await notePurge(repositories);
    await appendAudit(scope, repositories, [
      { actionType: 'DELETE', ...target, severity: 'critical', details: { deleted } },
    ]);
  });
  await removeUploads(scope, await scope.read(({ uploads }) => listAll(uploads)));
  await purgeSoon(scope);
  return { deleted };
}
