import type { Scope } from '../archive/kernel.js';
import { entryHash, FIRST_PREVIOUS_HASH } from '../audit/canonical.js';
import { commitmentsOf } from '../audit/commitment.js';
import type { AuditRecord, MessageRecord } from '../contracts/records.js';
import { pages } from '../paging.js';
import type { Problem } from './problem.js';

/** Checks every link, and that each message which the chain commits to is there or was deleted on record. */
export async function* checkChain(scope: Scope): AsyncGenerator<Problem> {
  let previous = { id: 0, currentHash: FIRST_PREVIOUS_HASH };
  for await (const page of pages(scope.read, ({ audit }) => audit, { limit: 50 })) {
    scope.signal.throwIfAborted();
    for (const entry of page) {
      const { id } = entry;
      if (id !== previous.id + 1) {
        yield { kind: 'audit', auditId: previous.id + 1, message: `Audit entry ${previous.id + 1} is missing.` };
      } else if (entry.previousHash !== previous.currentHash) {
        yield { kind: 'audit', auditId: id, message: `Audit entry ${id} does not follow from the one before it.` };
      }
      if (entryHash(scope.tenantId, entry) !== entry.currentHash) {
        yield { kind: 'audit', auditId: id, message: `Audit entry ${id} does not match its hash.` };
      }
      for (const messageId of await vanished(scope, entry)) {
        const message = `Message ${messageId} was archived in audit entry ${id}, and is gone without a deletion on record.`;
        yield { kind: 'audit', auditId: id, messageId, message };
      }
      previous = entry;
    }
  }
}

async function vanished(scope: Scope, entry: AuditRecord): Promise<string[]> {
  const ids = new Set(commitmentsOf(entry).keys());
  if (ids.size === 0) return [];
  await scope.read(async ({ messages, deletions, audit }) => {
    for (const { id } of await messages.revisions([...ids])) ids.delete(id);
    const records = await audit.get((await deletions.get([...ids])).map(({ auditId }) => auditId));
    for (const { actionType, targetType, targetId, result } of records) {
      if (actionType === 'DELETE' && targetType === 'ArchivedEmail' && result === 'success') ids.delete(targetId ?? '');
    }
  });
  return [...ids];
}

/** Checks that the chain commits to these messages, with the hashes that the store has for them. */
export async function checkCommitments(scope: Scope, messages: readonly MessageRecord[]): Promise<Problem[]> {
  const entries = await scope.read(({ audit }) => audit.get([...new Set(messages.map(({ auditId }) => auditId))]));
  const commitments = new Map(entries.map((entry) => [entry.id, commitmentsOf(entry)]));
  return messages.flatMap(({ id, auditId, sha256 }): Problem[] => {
    const committed = commitments.get(auditId)?.get(id);
    if (committed === sha256) return [];
    const message = committed
      ? `Message ${id} has another hash than audit entry ${auditId} recorded for it.`
      : `Message ${id} is not recorded in the audit chain.`;
    return [{ kind: 'audit', messageId: id, auditId, message }];
  });
}
