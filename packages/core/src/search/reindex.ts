import { z } from 'zod';
import { exclusively, inTurn } from '../archive/exclusive.js';
import type { Scope } from '../archive/kernel.js';
import { progressCounter, type TaskOptions, taskShape } from '../archive/progress.js';
import { recordAudit } from '../audit/chain.js';
import type { MessageRecord } from '../contracts/records.js';
import type { Filter } from '../filter/filter.js';
import { pages } from '../paging.js';
import { parseOptions } from '../parse-options.js';
import { distrustVectors } from '../semantic/backlog.js';
import { checkIndex, markStrays } from './index-health.js';
import { type Build, buildState, indexState, ownIndex, REINDEX_SETTING, takeOver } from './index-state.js';
import { drainBacklog, indexMessages, type MessageFailure } from './indexer.js';

/** What `archive.reindex` takes. Search keeps working while it runs. */
export interface ReindexOptions extends TaskOptions {
  /** Builds a new index, but leaves the old one in charge until the new one is first used. */
  prepare?: boolean;
}

/** What `archive.reindex` did, counted in messages. It resolves even if some fail. */
export interface ReindexResult {
  indexed: number;
  failed: number;
  /** These stay in the backlog. */
  failures: MessageFailure[];
}

/**
 * The tenant's own index is rewritten in place. Another is built beside it, without touching the backlog, and takes over
 * at the end. The place is saved after every page.
 */
export async function reindex(scope: Scope, options: ReindexOptions = {}): Promise<ReindexResult> {
  parseOptions(z.strictObject({ ...taskShape, prepare: z.boolean().optional() }), options, 'reindex options');
  await recordAudit(scope, { actionType: 'REINDEX', targetType: 'SystemEvent', targetId: null, details: {} });
  return inTurn(scope, REINDEX_SETTING, (own) => build(own, options));
}

/** Carries on a reindex of this process's index that was interrupted. */
export async function resumeReindex(scope: Scope): Promise<void> {
  await exclusively(scope, REINDEX_SETTING, async (own) => {
    const begun = await own.read(buildState);
    if (begun && !begun.isReady && begun.name === (await ownIndex(own))) await build(own, {});
  });
}

async function build(scope: Scope, options: ReindexOptions): Promise<ReindexResult> {
  const name = await ownIndex(scope);
  const [state, begun] = await scope.read(async (all) => [await indexState(all), await buildState(all)] as const);
  const isAside = state !== undefined && state.name !== name;
  if (!isAside) await checkIndex(scope);
  const place: Build = begun?.name === name ? begun : { name, after: null, done: 0, isReady: false };
  const save = (): Promise<void> =>
    scope.write(({ settings }) => settings.put([{ name: REINDEX_SETTING, value: place }]));
  await save();

  const advance = progressCounter(scope, options, await scope.read(({ messages }) => messages.count()));
  if (place.done > 0) advance(place.done);
  const after = place.after ?? undefined;
  let failures: MessageFailure[] = [];
  for await (const page of pages<MessageRecord, 'id', Filter>(scope.read, ({ messages }) => messages, { after })) {
    const failed = await indexMessages(scope, page, name);
    failures.push(...failed);
    if (!isAside && failed.length > 0)
      await scope.write(({ backlog }) => backlog.put(failed.map(({ id }) => ({ messageId: id }))));
    Object.assign(place, { after: page.at(-1)?.id, done: place.done + page.length });
    await save();
    advance(page.length);
    scope.signal.throwIfAborted();
  }

  if (isAside && options.prepare) {
    place.isReady = true;
    await save();
  } else {
    if (!isAside) await markStrays(scope);
    await scope.write(async (repositories) => {
      if (isAside) await takeOver(scope, repositories, name, { wasBuilt: true });
      await repositories.settings.delete([REINDEX_SETTING]);
      await distrustVectors(repositories);
    });
    failures = await drainBacklog(scope);
  }
  const total = await scope.read(({ messages }) => messages.count());
  return { indexed: Math.max(0, total - failures.length), failed: failures.length, failures };
}
