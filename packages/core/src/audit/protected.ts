import type { AuditRecord } from '../contracts/records.js';
import type { Repositories } from '../contracts/store.js';
import { isId } from '../ids.js';
import { groupByWeight, listAll } from '../paging.js';
import { holdObstacle } from '../retention/decide.js';
import { readDossier } from '../retention/facts.js';
import { commitmentsOf } from './commitment.js';
import { detailsOf } from './to-entry.js';

function messagesIn(record: AuditRecord): string[] {
  if (record.targetType === 'ArchivedEmail') return isId(record.targetId) ? [record.targetId] : [];
  if (record.targetType === 'HttpRequest') return (record.targetId ?? '').toLowerCase().split('/').filter(isId);
  const { merged = [], corrected = [] } = ['IMPORT', 'REINDEX'].includes(record.actionType) ? detailsOf(record) : {};
  return [...commitmentsOf(record).keys(), ...[merged, corrected].flat().filter(isId)];
}

/** The ids of those entries that are about an active hold, or about mail that one protects. */
export async function heldEntries(repositories: Repositories, records: readonly AuditRecord[]): Promise<Set<number>> {
  const active = new Set((await listAll(repositories.holds, { isActive: true })).map(({ id }) => id));
  if (active.size === 0) return new Set();
  const held = new Set<string>();
  for (const ids of groupByWeight([...new Set(records.flatMap(messagesIn))], () => 1, 1000)) {
    const { candidates } = await readDossier(repositories, await repositories.messages.get(ids));
    for (const candidate of candidates) if (holdObstacle(candidate) !== null) held.add(candidate.message.id);
  }
  const isHeld = (record: AuditRecord): boolean =>
    (record.targetType === 'LegalHold' && active.has(record.targetId ?? '')) ||
    // These act on many messages and list none.
    (record.targetType === 'ArchivedEmail' &&
      record.targetId === null &&
      ['EXPORT', 'DELETE'].includes(record.actionType)) ||
    messagesIn(record).some((id) => held.has(id));
  return new Set(records.filter(isHeld).map(({ id }) => id));
}

/** The ids of those entries that commit to a message which still lives. */
export async function livingCommitments(
  { messages }: Repositories,
  records: readonly AuditRecord[],
): Promise<Set<number>> {
  const committed = records.flatMap((record) =>
    [...commitmentsOf(record).keys()].map((messageId) => ({ messageId, id: record.id })),
  );
  const living = new Set((await messages.revisions(committed.map(({ messageId }) => messageId))).map(({ id }) => id));
  return new Set(committed.flatMap(({ messageId, id }) => (living.has(messageId) ? id : [])));
}
