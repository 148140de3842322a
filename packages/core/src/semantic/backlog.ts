import type { Scope } from '../archive/kernel.js';
import type { SemanticSearch } from '../contracts/semantic-search.js';
import type { Repositories } from '../contracts/store.js';
import { asMailkeepError, MailkeepError } from '../errors.js';
import { groupByWeight, pages } from '../paging.js';

/** The identity of the tenant's vectors. Once it is there, every process notes what they must follow. */
export const VECTORS_SETTING = 'vectors';

/** Call it as messages are deleted, or leave the backlog of the index, through which every other change passes. */
export async function noteForVectors({ settings, vectorBacklog }: Repositories, ids: readonly string[]): Promise<void> {
  if (ids.length > 0 && (await settings.get([VECTORS_SETTING])).length > 0)
    await vectorBacklog.put(ids.map((messageId) => ({ messageId })));
}

export function requireSemantic({ semantic }: Scope): SemanticSearch {
  if (semantic) return semantic;
  throw new MailkeepError('INVALID_INPUT', 'Search by meaning is not set up. Give createArchive the option semantic.');
}

export async function askVectors<T>(scope: Scope, call: (semantic: SemanticSearch) => Promise<T>): Promise<T> {
  const semantic = requireSemantic(scope);
  try {
    return await call(semantic);
  } catch (error) {
    scope.signal.throwIfAborted();
    throw asMailkeepError(error, 'SEARCH_FAILED', `Search by meaning (${semantic.name}) failed`);
  }
}

/** Notices vectors that are new, lost or of another model, and with `byCount` also those that were emptied. */
export async function checkVectors(scope: Scope, { byCount = false } = {}): Promise<void> {
  const { tenantId, signal } = scope;
  const value = await askVectors(scope, (semantic) => semantic.identity(signal));
  const { known, isEmpty } = await scope.read(async ({ settings, messages }) => ({
    known: (await settings.get([VECTORS_SETTING]))[0]?.value,
    isEmpty: (await messages.list({ limit: 1 })).length === 0,
  }));
  const expected = (): Promise<number> =>
    scope.read(
      async ({ messages, backlog, vectorBacklog }) =>
        (await messages.count()) - (await backlog.count()) - (await vectorBacklog.count()),
    );
  // Counted before and after, so that work under way is not taken for a loss.
  const isShort = async (): Promise<boolean> => {
    const before = await expected();
    const count = await askVectors(scope, (semantic) => semantic.count(tenantId, signal));
    return count < before && count < (await expected());
  };
  if ((isEmpty && known === undefined) || (known === value && !(byCount && (await isShort())))) return;
  // From here on changes are noted, and a crash leaves an identity that no index has.
  await scope.write(({ settings }) => settings.put([{ name: VECTORS_SETTING, value: '' }]));
  for await (const page of pages(scope.read, ({ messages }) => messages, { limit: 1000 }))
    await scope.write(({ vectorBacklog }) => vectorBacklog.put(page.map(({ id }) => ({ messageId: id }))));
  for (const ids of groupByWeight(await strayVectors(scope), () => 1, 1000))
    await scope.write(({ vectorBacklog }) => vectorBacklog.put(ids.map((messageId) => ({ messageId }))));
  await scope.write(({ settings }) => settings.put([{ name: VECTORS_SETTING, value }]));
}

/** The ids that have a vector, but neither a message nor a note to remove it. */
export function strayVectors(scope: Scope): Promise<string[]> {
  return askVectors(scope, async (semantic) => {
    const strays: string[] = [];
    for await (const ids of semantic.scan(scope.tenantId, scope.signal)) {
      const known = await scope.read(async ({ messages, vectorBacklog }) => {
        const waiting = (await vectorBacklog.get(ids)).map(({ messageId }) => messageId);
        return new Set([...waiting, ...(await messages.revisions(ids)).map(({ id }) => id)]);
      });
      for (const id of ids) if (!known.has(id)) strays.push(id);
    }
    return strays;
  });
}

/** Has the next check go through every vector. */
export async function distrustVectors({ settings }: Repositories): Promise<void> {
  await settings.put((await settings.get([VECTORS_SETTING])).map((setting) => ({ ...setting, value: '' })));
}
