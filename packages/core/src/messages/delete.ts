import type { Scope } from '../archive/kernel.js';
import { appendAudit, recordAudit } from '../audit/chain.js';
import type { AuditEvent } from '../audit/entry.js';
import type { DeletionRequest } from '../contracts/retention-hook.js';
import { MailkeepError, messageOf } from '../errors.js';
import { findById } from '../ids.js';
import { sweepBlobs } from '../originals/loose-blobs.js';
import { releaseChunks } from '../originals/references.js';
import { indexFromStore } from '../search/indexer.js';
import { cleanText } from '../text.js';
import { type Email, toEmail } from './email.js';

const reason = 'ManualDeletion';

/** One transaction hides the message and notes what is left to purge, so a crash leaves nothing half done. */
export async function deleteMessage(scope: Scope, id: string): Promise<void> {
  const { tenantId } = scope;
  const email = toEmail(await scope.read(({ messages }) => findById(messages, 'message', id)));
  const target = { targetType: 'ArchivedEmail', targetId: id } as const;
  await askBeforeDeleting(scope, target, [email]);
  await scope.write(async (repositories) => {
    const { sha256, chunks } = await findById(repositories.messages, 'message', id);
    const entries = await appendAudit(scope, repositories, [
      { actionType: 'DELETE', ...target, details: { reason, sha256 } },
    ]);
    await repositories.messages.delete([id]);
    await repositories.deletions.put(entries.map((entry) => ({ messageId: id, auditId: entry.id })));
    await repositories.backlog.put([{ messageId: id }]);
    await releaseChunks(repositories, [chunks]);
  });
  scope.events.emit('deleted', { tenantId, emails: [email] });
  const postpone = (error: unknown): void =>
    scope.events.fail(error, tenantId, 'Could not purge a deleted message yet');
  await indexFromStore(scope, [id]).catch(postpone);
  await sweepBlobs(scope).catch(postpone);
}

/** Throws, and records the refusal, unless deletion is on and no hook objects. */
export async function askBeforeDeleting(
  scope: Scope,
  target: Pick<AuditEvent, 'targetType' | 'targetId'>,
  emails: Email[],
): Promise<void> {
  const refusal = await findRefusal(scope, { tenantId: scope.tenantId, reason, emails });
  if (!refusal) return;
  await recordAudit(scope, {
    actionType: 'DELETE',
    ...target,
    result: 'denied',
    details: { reason, refusal: cleanText(refusal.message) },
  });
  throw refusal;
}

async function findRefusal(scope: Scope, request: DeletionRequest): Promise<MailkeepError | undefined> {
  if (!scope.enableDeletion) {
    return new MailkeepError('DELETION_REFUSED', 'Deletion by hand is off. The option enableDeletion allows it.');
  }
  for (const hook of request.emails.length > 0 ? scope.retentionHooks : []) {
    try {
      const [veto] = await hook.beforeDelete(request);
      if (veto) return new MailkeepError('DELETION_REFUSED', `${hook.name} refused the deletion: ${veto.reason}`);
    } catch (cause) {
      return new MailkeepError('DELETION_REFUSED', `${hook.name} failed, so the message stays: ${messageOf(cause)}`, {
        cause,
      });
    }
  }
  return undefined;
}
