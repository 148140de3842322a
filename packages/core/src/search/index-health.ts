import type { Scope } from '../archive/kernel.js';
import { EVERYTHING } from '../filter/filter.js';
import { pages } from '../paging.js';
import {
  askEngine,
  buildState,
  INDEX_SETTING,
  indexState,
  ownIndex,
  refuseIfRetired,
  takeOver,
} from './index-state.js';

/**
 * Notices an index that was lost, replaced, emptied or restored from an older copy, and puts every message back in the
 * backlog. With `byCount`, which costs more, it also notices one that has lost entries here and there.
 * Says whether it found any of that.
 */
export async function checkIndex(scope: Scope, { byCount = false } = {}): Promise<boolean> {
  const name = await ownIndex(scope);
  const { state, isEmpty, witness, expected } = await scope.read(async (repositories) => {
    const { messages, backlog } = repositories;
    const [waiting] = await backlog.list({ limit: 1 });
    // The newest message that should be in the index.
    const [settled] = await messages.list({ limit: 1, descending: true, after: waiting?.messageId });
    return {
      state: await indexState(repositories),
      isEmpty: !waiting && !settled,
      witness: settled ? [settled.id] : [],
      expected: byCount ? (await messages.totals()).count - (await backlog.count()) : 0,
    };
  });
  if (isEmpty && !state) return false;
  if (state?.name === name) {
    const isWhole =
      !state.isUnchecked &&
      (await missingEntries(scope, witness)).length === 0 &&
      (expected <= 0 || (await countIndexed(scope)) >= expected);
    if (!isWhole) await (state.isUnchecked ? compareWithStore(scope) : markAllUnindexed(scope));
    return !isWhole;
  }
  const build = await scope.read(buildState);
  const wasBuilt = build?.name === name && build.isReady;
  if (!wasBuilt) refuseIfRetired(state, name);
  // Until an index is known, nothing has left the backlog.
  if (state && !wasBuilt) await markAllUnindexed(scope);
  await scope.write((repositories) => takeOver(scope, repositories, name, { wasBuilt }));
  if (wasBuilt) await compareWithStore(scope);
  return state !== undefined;
}

/** Puts in the backlog what has changed while the index was being built. */
async function compareWithStore(scope: Scope): Promise<void> {
  await markMissing(scope);
  await markStrays(scope);
  await scope.write(async (repositories) => {
    const state = await indexState(repositories);
    if (state) await repositories.settings.put([{ name: INDEX_SETTING, value: { ...state, isUnchecked: false } }]);
  });
}

export async function markStrays(scope: Scope): Promise<void> {
  for await (const ids of strayEntries(scope))
    if (ids.length > 0) await scope.write(({ backlog }) => backlog.put(ids.map((messageId) => ({ messageId }))));
}

/** Of these messages, those that the store takes for indexed, but that the index lacks or has in an older state. */
export async function missingEntries(scope: Scope, ids: string[]): Promise<string[]> {
  if (ids.length === 0) return [];
  // The store is read before the index and again after it, so that work under way is not taken for a fault.
  const settled = (): Promise<Map<string, number>> =>
    scope.read(async ({ messages, backlog }) => {
      const revisions = new Map((await messages.revisions(ids)).map(({ id, revision }) => [id, revision]));
      for (const { messageId } of await backlog.get(ids)) revisions.delete(messageId);
      return revisions;
    });
  const expected = await settled();
  const filter = { op: 'in', field: 'id', values: ids } as const;
  await askEngine(scope, async () => {
    for await (const entries of scope.search.scan(scope.tenantId, { query: EVERYTHING, filter })) {
      for (const { id, revision } of entries) if (expected.get(id) === revision) expected.delete(id);
    }
  });
  const now = expected.size > 0 ? await settled() : expected;
  return [...expected].flatMap(([id, revision]) => (now.get(id) === revision ? id : []));
}

/** Compares entry by entry, and puts what the index lacks in the backlog. */
export async function markMissing(scope: Scope): Promise<void> {
  for await (const page of pages(scope.read, ({ messages }) => messages)) {
    scope.signal.throwIfAborted();
    const missing = await missingEntries(
      scope,
      page.map(({ id }) => id),
    );
    if (missing.length > 0)
      await scope.write(({ backlog }) => backlog.put(missing.map((messageId) => ({ messageId }))));
  }
}

async function countIndexed(scope: Scope): Promise<number> {
  const request = { query: EVERYTHING, sort: 'date_desc', limit: 0 } as const;
  return (await askEngine(scope, () => scope.search.query(scope.tenantId, request))).total;
}

async function markAllUnindexed(scope: Scope): Promise<void> {
  for await (const page of pages(scope.read, ({ messages }) => messages, { limit: 1000 })) {
    await scope.write(({ backlog }) => backlog.put(page.map(({ id }) => ({ messageId: id }))));
  }
  await markStrays(scope);
}

/** The ids in the index that the store does not have, and does not know to be left over. */
export async function* strayEntries(scope: Scope): AsyncGenerator<string[]> {
  for await (const entries of scope.search.scan(scope.tenantId, { query: EVERYTHING })) {
    scope.signal.throwIfAborted();
    const ids = entries.map(({ id }) => id);
    const known = await scope.read(async ({ messages, backlog }) => {
      const stored = (await messages.revisions(ids)).map(({ id }) => id);
      return new Set([...stored, ...(await backlog.get(ids)).map(({ messageId }) => messageId)]);
    });
    yield ids.filter((id) => !known.has(id));
  }
}
