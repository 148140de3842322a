import { type Scope, SYSTEM_TENANT } from '../archive/kernel.js';
import type { MessageRecord } from '../contracts/records.js';
import type { SearchDocument } from '../contracts/search.js';
import type { Repositories } from '../contracts/store.js';
import { notePurge } from '../deletion/pending.js';
import { isMailkeepError, messageOf } from '../errors.js';
import { filesOf } from '../extraction/uses.js';
import { BATCH_BYTES, ITEM_BYTES } from '../ingest/sightings.js';
import { groupByWeight, pages } from '../paging.js';
import { askFor } from '../queue/ask.js';
import { noteForVectors } from '../semantic/backlog.js';
import { BLANK_DOCUMENT } from './document.js';
import { checkIndex } from './index-health.js';
import { askEngine, indexState, ownIndex } from './index-state.js';
import { refreshMessages } from './refresh.js';

/** After this many documents refused in a row, the engine must show that it takes any. */
const MAX_REFUSED_IN_A_ROW = 8;
/** An engine that takes longer than this to fail is left to background work for a while, so that archiving keeps its pace. */
const SLOW_FAILURE_MS = 1000;
const PAUSE_FACTOR = 20;

/** A message that could not be dealt with, and why. */
export interface MessageFailure {
  id: string;
  reason: string;
}

/**
 * Indexes what was just committed, and those of `otherIds` that are in the backlog. A failure is reported, not thrown:
 * the mail is safe, and stays in the backlog.
 */
export async function indexCommitted(scope: Scope, documents: SearchDocument[], otherIds: string[]): Promise<boolean> {
  if (documents.length + otherIds.length === 0) return true;
  const start = performance.now();
  if (start < (scope.background.spareEngineUntil ?? 0)) return false;
  try {
    await checkIndex(scope);
    await indexDocuments(scope, documents, await ownIndex(scope));
    const waiting = otherIds.length > 0 ? await scope.read(({ backlog }) => backlog.get(otherIds)) : [];
    await indexFromStore(
      scope,
      waiting.map(({ messageId }) => messageId),
    );
    if (scope.semantic) await askFor(scope, 'embed');
    return true;
  } catch (error) {
    const tookMs = performance.now() - start;
    if (tookMs > SLOW_FAILURE_MS) scope.background.spareEngineUntil = performance.now() + tookMs * PAUSE_FACTOR;
    scope.events.fail(error, scope.tenantId, 'Could not index new mail; it is archived, and stays in the backlog');
    return false;
  }
}

/** Works off the backlog. Throws if the engine or the storage is down, and returns the messages that are at fault. */
export async function drainBacklog(scope: Scope, onDone?: (count: number) => void): Promise<MessageFailure[]> {
  await checkIndex(scope);
  const failures = new Map<string, MessageFailure>();
  // Indexing can put messages back, when threads merge or another process changes them meanwhile.
  for (let pass = 0, hasWork = true; hasWork && pass < 3; pass++) {
    hasWork = false;
    for await (const page of pages(scope.read, ({ backlog }) => backlog)) {
      scope.signal.throwIfAborted();
      const ids = page.map(({ messageId }) => messageId).filter((id) => !failures.has(id));
      hasWork ||= ids.length > 0;
      for (const failure of await indexFromStore(scope, ids)) failures.set(failure.id, failure);
      if (pass === 0) onDone?.(ids.length);
    }
  }
  return [...failures.values()];
}

/** Brings the index into line with the store for these ids, whether their messages exist or not. */
export async function indexFromStore(scope: Scope, ids: string[]): Promise<MessageFailure[]> {
  if (ids.length === 0) return [];
  const messages = await scope.read((repositories) => repositories.messages.get(ids));
  const stored = new Set(messages.map(({ id }) => id));
  const gone = ids.filter((id) => !stored.has(id));
  const name = await ownIndex(scope);
  if (gone.length > 0) {
    await askEngine(scope, () => scope.search.remove(scope.tenantId, gone));
    await scope.write(async (repositories) => {
      if (!(await isInCharge(repositories, name))) return;
      await repositories.backlog.delete(gone);
      // An indexer that was slow may have put them back after their purge.
      await notePurge(repositories);
    });
  }
  return indexMessages(scope, messages, name);
}

/** Reads them anew, into the index of this name. */
export async function indexMessages(scope: Scope, messages: MessageRecord[], name: string): Promise<MessageFailure[]> {
  const failures: MessageFailure[] = [];
  const files = await scope.read((repositories) => filesOf(repositories, messages));
  const weight = ({ id, sizeBytes }: MessageRecord): number =>
    (files.get(id) ?? []).reduce((sum, { textBytes }) => sum + textBytes, sizeBytes + ITEM_BYTES);
  for (const group of groupByWeight(messages, weight, BATCH_BYTES)) {
    const { documents, unreadable } = await refreshMessages(scope, group);
    failures.push(...unreadable, ...(await indexDocuments(scope, documents, name)));
  }
  return failures;
}

/** Sends batches sized in bytes, and halves one that fails until the document at fault is alone. */
async function indexDocuments(scope: Scope, documents: SearchDocument[], name: string): Promise<MessageFailure[]> {
  const failures: MessageFailure[] = [];
  let refusedInARow = 0;
  async function send(batch: SearchDocument[]): Promise<void> {
    try {
      await askEngine(scope, () => scope.search.index(scope.tenantId, batch));
    } catch (error) {
      if (isMailkeepError(error, 'UNAVAILABLE')) throw error;
      // An engine that is down fails this too, which ends the search for a culprit.
      await askEngine(scope, () => scope.search.identity());
      if (batch.length > 1) {
        await send(batch.slice(0, batch.length / 2));
        return send(batch.slice(batch.length / 2));
      }
      if (++refusedInARow % MAX_REFUSED_IN_A_ROW === 0) await tryBlank(scope);
      failures.push(...batch.map(({ id }) => ({ id, reason: messageOf(error) })));
      return scope.events.fail(error, scope.tenantId, 'The search engine refused a message; it stays in the backlog');
    }
    refusedInARow = 0;
    await settle(scope, batch, name);
  }
  for (const batch of groupByWeight(documents, weigh, BATCH_BYTES)) await send(batch);
  return failures;
}

/** In the tenant that has no mail. */
function tryBlank(scope: Scope): Promise<void> {
  return askEngine(scope, async () => {
    await scope.search.index(SYSTEM_TENANT, [BLANK_DOCUMENT]);
    await scope.search.remove(SYSTEM_TENANT, [BLANK_DOCUMENT.id]);
  });
}

function weigh({ text }: SearchDocument): number {
  return Object.values(text).reduce((sum, field) => sum + field.length, 512);
}

/** A message that changed or went meanwhile goes back in the backlog, since this write may have undone a newer one. */
function settle(scope: Scope, documents: SearchDocument[], name: string): Promise<void> {
  return scope.write(async (repositories) => {
    if (!(await isInCharge(repositories, name))) return;
    const { messages, backlog } = repositories;
    const current = new Map((await messages.revisions(documents.map(({ id }) => id))).map((m) => [m.id, m.revision]));
    const isCurrent = ({ id, revision }: SearchDocument): boolean => current.get(id) === revision;
    const done = documents.filter(isCurrent).map(({ id }) => id);
    await backlog.delete(done);
    await noteForVectors(repositories, done);
    await backlog.put(documents.filter((document) => !isCurrent(document)).map(({ id }) => ({ messageId: id })));
  });
}

/** The backlog speaks of one index. Work on another, such as one that is being built, leaves it alone. */
async function isInCharge(repositories: Repositories, name: string): Promise<boolean> {
  return ((await indexState(repositories))?.name ?? name) === name;
}
