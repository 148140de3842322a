import { z } from 'zod';
import { allowedMail, requireMessage } from '../access/mail.js';
import type { Scope } from '../archive/kernel.js';
import { recordRead } from '../audit/shared.js';
import type { Filter } from '../filter/filter.js';
import { filterSchema } from '../filter/normalize.js';
import { Originals } from '../originals/read.js';
import { parseOptions } from '../parse-options.js';
import { type Hit, hitsOf, presentOf } from '../search/hits.js';
import { askVectors, checkVectors } from './backlog.js';
import { textOf } from './embed.js';
import { CANDIDATES } from './rank.js';

/** What `messages.similar` takes. It gives the nearest few, and has no further pages. */
export interface SimilarOptions {
  /** Default: 10; at most 200. */
  limit?: number;
  filter?: Filter;
  /** Default: true. */
  snippets?: boolean;
}

/** What `messages.similar` gives: neighbours in meaning, without copies of the message itself. */
export interface SimilarMessages {
  /** The nearest first. */
  hits: Hit[];
  /** Messages that have no vector yet. */
  unindexed: number;
}

const optionsSchema = z.strictObject({
  limit: z.int().min(1).max(CANDIDATES).default(10),
  filter: filterSchema.optional(),
  snippets: z.boolean().default(true),
});

export async function similar(scope: Scope, id: string, options: SimilarOptions = {}): Promise<SimilarMessages> {
  const { limit, filter: own, snippets } = parseOptions(optionsSchema, options, 'similar options');
  const message = await scope.read((repositories) => requireMessage(scope, repositories, id));
  await checkVectors(scope);
  const filter = allowedMail(scope, 'search', own);
  const like = await textOf(scope, await Originals.of(scope, [message]), message);
  // More than are shown, since the message itself and its copies are the nearest.
  const request = { like, filter, limit: limit + CANDIDATES };
  const ids = await askVectors(scope, (semantic) => semantic.nearest(scope.tenantId, request, scope.signal));
  const others = (await presentOf(scope, ids, filter)).filter(({ fingerprint }) => fingerprint !== message.fingerprint);
  const found = others.slice(0, limit);
  await recordRead(scope, {
    actionType: 'SEARCH',
    targetId: id,
    details: { mode: 'similar', filter: own, total: found.length },
  });
  return {
    hits: await hitsOf(scope, found, [], { snippets, collapse: false }),
    unindexed: await countUnembedded(scope, allowedMail(scope, 'search')),
  };
}

export function countUnembedded(scope: Scope, filter: Filter): Promise<number> {
  return scope.read(async ({ messages, backlog, vectorBacklog }) => {
    const waiting = (await backlog.count(filter)) + (await vectorBacklog.count(filter));
    // A message can be in both.
    return waiting > 0 ? Math.min(waiting, await messages.count(filter)) : 0;
  });
}
