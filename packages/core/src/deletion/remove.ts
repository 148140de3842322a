import type { Scope } from '../archive/kernel.js';
import { appendAudit } from '../audit/chain.js';
import type { MessageRecord } from '../contracts/records.js';
import type { DeletionRequest } from '../contracts/retention-hook.js';
import { toEmail } from '../messages/email.js';
import { sweepBlobs } from '../originals/loose-blobs.js';
import { releaseChunks } from '../originals/references.js';
import { indexFromStore } from '../search/indexer.js';

/** One transaction hides the messages and notes what is left to purge, so a crash leaves nothing half done. */
export async function removeMessages(
  scope: Scope,
  reason: DeletionRequest['reason'],
  ids: string[],
): Promise<MessageRecord[]> {
  const { tenantId } = scope;
  const removed = await scope.write(async (repositories) => {
    const messages = await repositories.messages.get(ids);
    const entries = await appendAudit(
      scope,
      repositories,
      messages.map(({ id, sha256 }) => {
        return { actionType: 'DELETE', targetType: 'ArchivedEmail', targetId: id, details: { reason, sha256 } };
      }),
    );
    await repositories.messages.delete(ids);
    await repositories.deletions.put(entries.map(({ id, targetId }) => ({ messageId: targetId ?? '', auditId: id })));
    await repositories.backlog.put(messages.map(({ id }) => ({ messageId: id })));
    await releaseChunks(
      repositories,
      messages.map(({ chunks }) => chunks),
    );
    return messages;
  });
  if (removed.length > 0) scope.events.emit('deleted', { tenantId, emails: removed.map(toEmail) });
  const postpone = (error: unknown): void =>
    scope.events.fail(error, tenantId, 'Could not purge a deleted message yet');
  await indexFromStore(scope, ids).catch(postpone);
  await sweepBlobs(scope).catch(postpone);
  return removed;
}
