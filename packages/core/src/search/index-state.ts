import { z } from 'zod';
import type { Scope } from '../archive/kernel.js';
import type { Repositories } from '../contracts/store.js';
import { asMailkeepError, MailkeepError } from '../errors.js';

/** Raise it when the same message gives other terms than before. Every archive then rebuilds its index. */
const TERMS_VERSION = 1;
export const INDEX_SETTING = 'index';
export const REINDEX_SETTING = 'reindex';

const stateSchema = z.object({
  /** The index that the backlog speaks of. */
  name: z.string(),
  engine: z.string(),
  /** Indexes that another has taken over from. They fall behind, so they must not answer. */
  retired: z.array(z.string()),
  /** It was built beside the one before, and has yet to be compared with the store. */
  isUnchecked: z.boolean(),
});

const buildSchema = z.object({
  name: z.string(),
  /** The last message that is done. */
  after: z.string().nullable(),
  done: z.number(),
  /** It waits to take over. */
  isReady: z.boolean(),
});

type IndexState = z.infer<typeof stateSchema>;
/** A reindex that has not ended. */
export type Build = z.infer<typeof buildSchema>;

/** Gives whatever the search engine throws the code `SEARCH_FAILED`. */
export async function askEngine<T>(scope: Scope, call: () => Promise<T>): Promise<T> {
  try {
    return await call();
  } catch (error) {
    throw asMailkeepError(error, 'SEARCH_FAILED', `The search engine (${scope.search.name}) failed`);
  }
}

/** The name of this process's index. */
export async function ownIndex(scope: Scope): Promise<string> {
  const identity = await askEngine(scope, () => scope.search.identity());
  scope.background.spareEngineUntil = 0;
  return `${TERMS_VERSION} ${scope.search.name} ${identity}`;
}

export async function indexState({ settings }: Repositories): Promise<IndexState | undefined> {
  return stateSchema.safeParse((await settings.get([INDEX_SETTING]))[0]?.value).data;
}

export async function buildState({ settings }: Repositories): Promise<Build | undefined> {
  return buildSchema.safeParse((await settings.get([REINDEX_SETTING]))[0]?.value).data;
}

/** Makes `name` the tenant's index. */
export async function takeOver(
  { search }: Scope,
  repositories: Repositories,
  name: string,
  { wasBuilt }: { wasBuilt: boolean },
): Promise<void> {
  const old = await indexState(repositories);
  if (old?.name === name) return;
  const retired = [...(old?.retired ?? []), ...(old ? [old.name] : [])];
  const value = { name, engine: search.name, retired: retired.filter((each) => each !== name), isUnchecked: wasBuilt };
  await repositories.settings.put([{ name: INDEX_SETTING, value }]);
  if (wasBuilt) await repositories.settings.delete([REINDEX_SETTING]);
}

export function refuseIfRetired(state: IndexState | undefined, name: string): void {
  if (!state?.retired.includes(name)) return;
  throw new MailkeepError(
    'SEARCH_FAILED',
    `The archive has moved to another search index (${state.engine}). Give this process that search option, or reindex to move back.`,
  );
}
