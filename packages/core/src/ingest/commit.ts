import { allowedMail, passes } from '../access/mail.js';
import type { Scope } from '../archive/kernel.js';
import { appendAudit } from '../audit/chain.js';
import { importEvent } from '../audit/commitment.js';
import type { MessageRecord } from '../contracts/records.js';
import type { SearchDocument } from '../contracts/search.js';
import type { Repositories } from '../contracts/store.js';
import { MailkeepError } from '../errors.js';
import { type LoadedTexts, withFileTexts } from '../extraction/texts.js';
import { recordFiles } from '../extraction/uses.js';
import { announceHolds, type HoldChange } from '../holds/hold.js';
import { refuseIfDestroyed } from '../keys/keyring.js';
import { linkArrivals, widenThreadHolds } from '../links/standing.js';
import { emailsOf } from '../messages/email.js';
import { referToChunks } from '../originals/references.js';
import { type NewChunk, withStaged } from '../originals/stage.js';
import { askFor } from '../queue/ask.js';
import { toDocument } from '../search/document.js';
import { requireSource } from '../sources/source.js';
import { identityKeys, type Outcome, type Plan, planBatch } from './plan.js';
import type { Sighting } from './sightings.js';
import { linkThreads } from './threads.js';

const MAX_ATTEMPTS = 5;
/** A message whose files have more text than this in all is indexed later, from the store. */
const READY_TEXT_BYTES = 16 * 1024 * 1024;

interface Batch {
  sourceId: string;
  runId: string | null;
  sightings: readonly Sighting[];
  /** Further writes for the same transaction, such as the connector's cursor. */
  alongside?(repositories: Repositories, outcomes: readonly Outcome[]): Promise<void>;
}

export interface Committed extends Pick<Plan, 'outcomes' | 'messages'> {
  /** Ready for the index. */
  documents: SearchDocument[];
  /** Changed too, but their text must be read again for the index. */
  staleIds: string[];
  holdChanges: HoldChange[];
  /** Some attachment waits for an extractor. */
  hasPending: boolean;
}

/** Makes the blobs durable, then commits the messages, their audit entry and their index backlog at once. */
export async function commitBatch(scope: Scope, batch: Batch): Promise<Committed> {
  const keys = batch.sightings.map((sighting) => identityKeys(batch.sourceId, sighting));
  // Rules rest on folders and tags, so an actor that sends the same bytes again adds none without the right to.
  const changeable = allowedMail(scope, 'update');
  const mayChange = (message: MessageRecord): boolean => batch.runId !== null || passes(changeable, message);
  const texts = await scope.fileTexts.of(
    scope,
    batch.sightings.flatMap(({ files }) => files),
    READY_TEXT_BYTES,
  );
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    const committed = await withStaged(
      scope,
      (repositories) => lackingChunks(repositories, batch, keys),
      async (repositories, staged) => {
        await requireSource(repositories, batch.sourceId);
        await refuseIfDestroyed(scope, repositories);
        const plan = await planBatch(repositories, batch.sourceId, batch.sightings, keys, mayChange);
        const originals = [...plan.added.values()].map(({ chunks }) => chunks);
        return (
          (await referToChunks(repositories, staged, originals)) && applyPlan(scope, repositories, batch, plan, texts)
        );
      },
    );
    if (!committed) continue;
    announceHolds(scope, committed.holdChanges);
    if (committed.hasPending) await askFor(scope, 'extract');
    const stored = committed.outcomes.filter(({ kind }) => kind === 'stored');
    const duplicates = committed.outcomes.filter(({ kind }) => kind === 'duplicate').length;
    scope.telemetry.count('mailkeep.messages.archived', stored.length, { 'mailkeep.outcome': 'stored' });
    scope.telemetry.count('mailkeep.messages.archived', duplicates, { 'mailkeep.outcome': 'duplicate' });
    if (stored.length > 0 && scope.events.has('archived')) {
      const emails = await emailsOf(
        scope,
        stored.map(({ messageId }) => committed.messages.get(messageId) as MessageRecord),
      );
      scope.events.emit('archived', { tenantId: scope.tenantId, emails });
    }
    return committed;
  }
  throw new MailkeepError('CONFLICT', 'Other processes kept removing the chunks of this batch. Try again.');
}

/** The chunks of new messages that the store does not have, each once. */
async function lackingChunks(repositories: Repositories, batch: Batch, keys: string[][]): Promise<NewChunk[]> {
  await requireSource(repositories, batch.sourceId);
  const known = new Set((await repositories.identities.get(keys.flat())).map(({ key }) => key));
  const lacking = new Map<string, NewChunk>();
  for (const { chunks, blobs } of batch.sightings.filter((_, i) => !keys[i]?.some((key) => known.has(key)))) {
    for (const { hash, sizeBytes, start, end } of chunks)
      lacking.set(hash, { hash, sizeBytes, blob: blobs.subarray(start, end) });
  }
  for (const { hash } of await repositories.chunks.get([...lacking.keys()])) lacking.delete(hash);
  return [...lacking.values()];
}

async function applyPlan(
  scope: Scope,
  repositories: Repositories,
  batch: Batch,
  plan: Plan,
  texts: LoadedTexts,
): Promise<Committed> {
  const { outcomes, messages, added, merged } = plan;
  const record = (id: string): MessageRecord => messages.get(id) as MessageRecord;
  const arrivals: SearchDocument[] = [];
  const files = await recordFiles(scope, repositories, added, { areNew: true });
  /** They lack text that has been extracted. */
  const behind = new Set<string>();
  const unfinished = new Set<string>();
  const staleIds = [...merged];

  if (added.size + merged.size > 0) {
    const fresh = [...added.keys()].map(record);
    const updated = staleIds.filter((id) => !added.has(id));
    const [entry] = await appendAudit(scope, repositories, [importEvent(batch, fresh, updated)]);
    // Before threading, which reads stored messages and may write them again.
    await repositories.messages.put(updated.map(record));
    const members = [...added].map(([id, { threadKeys }]) => ({ threadId: id, isNew: true, threadKeys }));
    const { resolve, moved } = await linkThreads(repositories, members);
    for (const message of moved) {
      messages.set(message.id, message);
      staleIds.push(message.id);
    }
    for (const [id, sighting] of added) {
      const { text, fields, isBehind, isPending } = withFileTexts(scope, sighting, files, texts);
      const message = Object.assign(record(id), { threadId: resolve(id), auditId: entry?.id }, fields);
      arrivals.push(toDocument(message, text));
      if (isBehind) behind.add(id);
      if (isBehind || isPending) unfinished.add(id);
    }
    await widenThreadHolds(repositories, new Set(moved.map(({ threadId }) => threadId)));
    await repositories.messages.put(fresh);
    await repositories.backlog.put([...added.keys(), ...updated].map((messageId) => ({ messageId })));
  }
  await repositories.identities.put(plan.identities);
  const holdChanges = await linkArrivals(scope, repositories, arrivals, unfinished);
  const documents = arrivals.filter(({ id }) => !merged.has(id) && !behind.has(id));
  const hasPending = unfinished.size > behind.size;
  await batch.alongside?.(repositories, outcomes);
  return { outcomes, messages, documents, staleIds: [...staleIds, ...behind], holdChanges, hasPending };
}
