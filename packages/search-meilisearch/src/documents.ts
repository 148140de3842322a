import { isMailkeepError } from '@mailkeep/core';
import { z } from 'zod';
import { and, compare, type Expression } from './expression.js';
import { tenantKey, valueKey } from './keys.js';
import type { Index } from './prepare.js';

/** One tenant's part of the index. */
export interface Scope extends Index {
  tenantId: string;
}

interface Slice {
  limit: number;
  offset?: number;
  sort?: string[];
}

export const rowSchema = z.object({ messageId: z.string(), revision: z.number(), sentAt: z.number() });
export type Row = z.infer<typeof rowSchema>;
type RowSchema<T> = z.ZodType<T> & { shape: object };

/** Every read goes through here. */
export function withinTenant({ tenantId }: Scope, filter: Expression): Expression {
  return and([compare('tenant', '=', tenantKey(tenantId)), filter]);
}

/** Unlike a search, this route has no cap on hits or on the total, and no cutoff. */
export async function fetchRows<T>(
  scope: Scope,
  schema: RowSchema<T>,
  filter: Expression,
  slice: Slice,
): Promise<{ total: number; results: T[] }> {
  if (filter === false) return { total: 0, results: [] };
  const body = JSON.stringify({ filter: withinTenant(scope, filter), fields: Object.keys(schema.shape), ...slice });
  const page = z.object({ total: z.int(), results: z.array(schema) });
  return scope.server.call(page, 'POST', `${scope.path}/documents/fetch`, body);
}

export async function count(scope: Scope, filter: Expression): Promise<number> {
  return (await fetchRows(scope, rowSchema, filter, { limit: 0 })).total;
}

/** Pages by id rather than by offset, so that a write between two pages shifts nothing. */
export async function* walk<T extends Row>(
  scope: Scope,
  schema: RowSchema<T>,
  filter: Expression,
  maxLimit: number,
): AsyncGenerator<T[]> {
  let after: Expression = true;
  for (let limit = maxLimit; ; ) {
    const page = await fetchRows(scope, schema, and([filter, after]), { limit, sort: ['id:asc'] }).catch((error) => {
      if (limit === 1 || !isMailkeepError(error, 'TOO_LARGE')) throw error;
    });
    if (!page) {
      limit = Math.ceil(limit / 8);
      continue;
    }
    const last: T | undefined = page.results.at(-1);
    if (!last) return;
    yield page.results;
    if (page.results.length >= page.total) return;
    after = compare('id', '>', valueKey(last.messageId));
    limit = Math.min(maxLimit, limit * 2);
  }
}
