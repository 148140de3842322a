import type { Scope } from '../archive/kernel.js';
import { asMailkeepError } from '../errors.js';
import { EVERYTHING } from '../filter/filter.js';
import { pages } from '../paging.js';

/** Raise it when the same message gives other terms than before. Every archive then rebuilds its index. */
const TERMS_VERSION = 1;
const SETTING = 'index';

/** Gives whatever the search engine throws the code `SEARCH_FAILED`. */
export async function askEngine<T>(scope: Scope, call: () => Promise<T>): Promise<T> {
  try {
    return await call();
  } catch (error) {
    throw asMailkeepError(error, 'SEARCH_FAILED', `The search engine (${scope.search.name}) failed`);
  }
}

/**
 * Notices an index that was lost or replaced, and puts every message back in the backlog. With `byCount`, which costs
 * more, it also notices one that has merely lost entries.
 */
export async function checkIndex(scope: Scope, { byCount = false } = {}): Promise<void> {
  const value = `${TERMS_VERSION} ${scope.search.name} ${await askEngine(scope, () => scope.search.identity())}`;
  const { isKnown, expected } = await scope.read(async ({ settings, messages, backlog }) => {
    const [known] = await settings.get([SETTING]);
    return {
      isKnown: known?.value === value || (await messages.list({ limit: 1 })).length === 0,
      expected: byCount ? (await messages.count()) - (await backlog.count()) : 0,
    };
  });
  if (isKnown && (expected <= 0 || (await countIndexed(scope)) >= expected)) return;
  await markAllUnindexed(scope);
  await scope.write(({ settings }) => settings.put([{ name: SETTING, value }]));
}

async function countIndexed(scope: Scope): Promise<number> {
  const request = { query: EVERYTHING, sort: 'date_desc', limit: 0 } as const;
  return (await askEngine(scope, () => scope.search.query(scope.tenantId, request))).total;
}

export async function markAllUnindexed(scope: Scope): Promise<void> {
  for await (const page of pages(scope.read, ({ messages }) => messages, { limit: 1000 })) {
    await scope.write(({ backlog }) => backlog.put(page.map(({ id }) => ({ messageId: id }))));
  }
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
