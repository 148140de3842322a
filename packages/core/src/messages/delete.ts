import type { Scope } from '../archive/kernel.js';
import { appendAudit, recordAudit } from '../audit/chain.js';
import type { DeletionRequest } from '../contracts/retention-hook.js';
import { MailkeepError, messageOf } from '../errors.js';
import { findById } from '../ids.js';
import { sweepBlobs } from '../originals/loose-blobs.js';
import { releaseChunks } from '../originals/write.js';
import { indexFromStore } from '../search/indexer.js';
import { cleanText } from '../text.js';
import { toEmail } from './email.js';

const reason = 'ManualDeletion';

/** One transaction hides the message and notes what is left to purge, so a crash leaves nothing half done. */
export async function deleteMessage(scope: Scope, id: string): Promise<void> {
  const { tenantId } = scope;
  const email = toEmail(await scope.read(({ messages }) => findById(messages, 'message', id)));
  const event = { actionType: 'DELETE', targetType: 'ArchivedEmail', targetId: id } as const;
  const refusal = await findRefusal(scope, { tenantId, reason, emails: [email] });
  if (refusal) {
    await recordAudit(scope, { ...event, result: 'denied', details: { reason, refusal: cleanText(refusal.message) } });
    throw refusal;
  }
  await scope.write(async (repositories) => {
    const { sha256, chunks } = await findById(repositories.messages, 'message', id);
    const entries = await appendAudit(scope, repositories, [{ ...event, details: { reason, sha256 } }]);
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

async function findRefusal(scope: Scope, request: DeletionRequest): Promise<MailkeepError | undefined> {
  if (!scope.enableDeletion) {
    return new MailkeepError('DELETION_REFUSED', 'Deletion by hand is off. The option enableDeletion allows it.');
  }
  for (const hook of scope.retentionHooks) {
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
