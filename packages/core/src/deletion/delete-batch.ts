import type { Scope } from '../archive/kernel.js';
import { appendAudit } from '../audit/chain.js';
import type { Repositories } from '../contracts/store.js';
import { offerAgain } from '../extraction/offer.js';
import { dropFiles } from '../extraction/uses.js';
import { toEmail } from '../messages/email.js';
import { releaseChunks } from '../originals/references.js';
import { deleteAll } from '../paging.js';
import type { PatternTest } from '../retention/conditions.js';
import type { Verdict } from '../retention/decide.js';
import { readDossier } from '../retention/facts.js';
import { indexFromStore } from '../search/indexer.js';
import { noteForVectors } from '../semantic/backlog.js';
import { expireUploadsOf } from '../uploads/expiry.js';
import { notePurge } from './pending.js';
import type { Refusal } from './refusal.js';
import { type Ground, judge, screen } from './screen.js';
import type { Judged } from './vetoes.js';

export type { Ground };

export const BATCH_SIZE = 500;

export interface Outcome {
  deleted: Judged[];
  /** A message that is already gone is in neither list. */
  refusals: Refusal[];
}

/** Messages that the hooks have let pass, and the refusals so far. */
export interface Cleared {
  ids: string[];
  refusals: Refusal[];
  test: PatternTest;
  /** By message: the period that the hooks were told of. */
  told: Map<string, string>;
}

const periodOf = ({ rule, expiresAt }: Verdict): string => `${rule?.id} ${expiresAt}`;

type Alongside = (repositories: Repositories, outcome: Outcome) => Promise<void>;

export async function clear(
  scope: Scope,
  ids: string[],
  ground: Ground,
  options?: { dryRun?: boolean },
): Promise<Cleared> {
  await offerAgain(scope);
  const dossier = await scope.read(async (repositories) =>
    readDossier(repositories, await repositories.messages.get(ids)),
  );
  const { allowed, refusals, rules } = await screen(scope, dossier, ground, options);
  const told = new Map(
    (scope.retentionHooks.length > 0 ? allowed : []).map(({ candidate, verdict }) => [
      candidate.message.id,
      periodOf(verdict),
    ]),
  );
  return { ids: allowed.map(({ candidate }) => candidate.message.id), refusals, test: rules.test, told };
}

/** The one way in which mail is deleted. Call `purgeSoon` after the last batch. */
export async function deleteBatch(
  scope: Scope,
  ids: string[],
  ground: Ground,
  alongside?: Alongside,
): Promise<Outcome> {
  return deleteCleared(scope, await clear(scope, ids, ground), ground, alongside);
}

/**
 * One transaction judges the messages again, hides them, writes their audit entries and notes what is left to purge. As
 * the tenant's only writer it sees every hold, and a crash leaves nothing half done.
 */
export async function deleteCleared(
  scope: Scope,
  cleared: Cleared,
  ground: Ground,
  alongside?: Alongside,
): Promise<Outcome> {
  const { tenantId, events } = scope;
  const objection: Ground['objection'] = (verdict, message) =>
    ground.objection?.(verdict, message) ??
    ((cleared.told.get(message.id) ?? periodOf(verdict)) === periodOf(verdict)
      ? null
      : 'Its period changed after the hooks were asked. Try again.');
  const outcome = await scope.write(async (repositories) => {
    const { candidates, policies } = await readDossier(repositories, await repositories.messages.get(cleared.ids));
    const { allowed, refusals } = judge(
      candidates,
      { policies, test: cleared.test },
      { ...ground, objection },
      scope.now(),
    );
    if (allowed.length > 0) await remove(scope, repositories, allowed, ground);
    const result = { deleted: allowed, refusals: [...cleared.refusals, ...refusals] };
    await alongside?.(repositories, result);
    return result;
  });
  const messages = outcome.deleted.map(({ candidate }) => candidate.message);
  scope.telemetry.count('mailkeep.messages.deleted', messages.length, { 'mailkeep.reason': ground.reason });
  if (messages.some(({ hasAttachments }) => hasAttachments)) scope.fileTexts.forget();
  if (messages.length > 0)
    events.emit('deleted', { tenantId, emails: messages.map((message) => toEmail(message, false)) });
  await indexFromStore(
    scope,
    messages.map(({ id }) => id),
  ).catch((error: unknown) => {
    events.fail(error, tenantId, 'Could not take deleted mail out of the index yet; searches leave it out');
  });
  return outcome;
}

async function remove(scope: Scope, repositories: Repositories, judged: Judged[], ground: Ground): Promise<void> {
  const messages = judged.map(({ candidate }) => candidate.message);
  const ids = messages.map(({ id }) => id);
  const entries = await appendAudit(
    scope,
    repositories,
    judged.map(({ candidate: { message }, verdict }) => ({
      actionType: 'DELETE',
      targetType: 'ArchivedEmail',
      targetId: message.id,
      details: { reason: ground.reason, sha256: message.sha256, ...ground.details?.(verdict) },
    })),
  );
  await repositories.messages.delete(ids);
  await dropFiles(repositories, ids);
  await repositories.messageLabels.delete(ids);
  await deleteAll(repositories.links, { messageId: ids });
  await repositories.deletions.put(entries.map(({ id, targetId }) => ({ messageId: targetId ?? '', auditId: id })));
  await repositories.backlog.put(ids.map((messageId) => ({ messageId })));
  await noteForVectors(repositories, ids);
  await releaseChunks(
    repositories,
    messages.map(({ chunks }) => chunks),
  );
  await expireUploadsOf(repositories, new Set(messages.map(({ ingestionSourceId }) => ingestionSourceId)));
  await notePurge(repositories);
}
