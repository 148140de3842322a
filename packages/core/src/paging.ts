import { z } from 'zod';
import type { Repositories, Repository } from './contracts/store.js';
import { MailkeepError } from './errors.js';

/** Asks for one part of a long list. Without `cursor`, that is the first. */
export interface PageOptions {
  /** Default: 20. */
  limit?: number;
  /** The `nextCursor` of the page before. */
  cursor?: string | null;
}

/** One part of a long list. `total` counts the whole list, and `nextCursor` leads to the next part. */
export interface Page<T> {
  items: T[];
  total: number;
  /** `null` on the last page. */
  nextCursor: string | null;
}

export function pageShape(maxPageSize: number): {
  limit: z.ZodType<number>;
  cursor: z.ZodType<string | null | undefined>;
} {
  return { limit: z.int().min(0).max(maxPageSize).default(Math.min(20, maxPageSize)), cursor: z.string().nullish() };
}

/** The options of a list that also has page numbers. */
export function numberedPages<Shape extends z.ZodRawShape>(
  maxPageSize: number,
  shape: Shape,
): z.ZodType<z.output<z.ZodObject<Shape>> & { limit: number; cursor?: string | null; page?: number }> {
  const page = z
    .int()
    .min(1)
    .max(2 ** 31)
    .optional();
  return z
    .strictObject({ ...shape, ...pageShape(maxPageSize), page })
    .refine((options) => !Object(options).page || !Object(options).cursor, {
      path: ['page'],
      error: 'Give a page or a cursor, not both',
    }) as never;
}

export function encodeCursor(position: unknown): string {
  return Buffer.from(JSON.stringify(position)).toString('base64url');
}

export function decodeCursor<T>(schema: z.ZodType<T>, cursor: string | null | undefined): T | undefined {
  if (!cursor) return undefined;
  try {
    return schema.parse(JSON.parse(Buffer.from(cursor, 'base64url').toString()));
  } catch (cause) {
    throw new MailkeepError('INVALID_INPUT', 'The cursor is not the nextCursor of a page of this list and order.', {
      cause,
      errors: [{ field: 'cursor', message: 'Not a cursor of this list' }],
    });
  }
}

/** One page of a repository, by its key. */
export async function readPage<T, Key extends keyof T, Where>(
  repository: Repository<T, Key, Where>,
  keySchema: z.ZodType<T[Key]>,
  {
    limit,
    cursor,
    ...options
  }: { limit: number; cursor?: string | null; offset?: number; where: NoInfer<Where> | undefined; descending: boolean },
): Promise<Page<T>> {
  const records = await repository.list({
    limit: limit + 1,
    after: decodeCursor(keySchema, cursor),
    ...options,
  });
  const items = records.slice(0, limit);
  const last = records.length > limit ? items.at(-1) : undefined;
  return {
    items,
    total: await repository.count(options.where),
    nextCursor: last ? encodeCursor(last[repository.key]) : null,
  };
}

/** Walks a whole repository in keyset pages, each read by one call of `read`. */
export async function* pages<T, Key extends keyof T, Where>(
  read: <R>(work: (repositories: Repositories) => Promise<R>) => Promise<R>,
  pick: (repositories: Repositories) => Repository<T, Key, Where>,
  { where, limit = 500, after: start }: { where?: NoInfer<Where>; limit?: number; after?: NoInfer<T[Key]> } = {},
): AsyncGenerator<T[]> {
  for (let after: T[Key] | undefined = start; ; ) {
    // The position moves outside the transaction, which a Store may run again.
    const { page, key } = await read(async (repositories) => {
      const repository = pick(repositories);
      return { page: await repository.list({ limit, after, where }), key: repository.key };
    });
    after = page.at(-1)?.[key];
    if (page.length > 0) yield page;
    if (page.length < limit) return;
  }
}

/** Keeps the order. A group stays within `maxWeight` unless it is a single item. */
export function groupByWeight<T>(items: readonly T[], weigh: (item: T) => number, maxWeight: number): T[][] {
  const groups: T[][] = [];
  let room = -1;
  for (const item of items) {
    const weight = weigh(item);
    if (weight > room) {
      groups.push([]);
      room = maxWeight;
    }
    groups.at(-1)?.push(item);
    room -= weight;
  }
  return groups;
}

/** For the records of which there are few. */
export function listAll<T, Key extends keyof T, Where>(
  repository: Repository<T, Key, Where>,
  where?: NoInfer<Where>,
): Promise<T[]> {
  return repository.list({ where, limit: 2 ** 31 - 1 });
}

/** Within one transaction, a page at a time. */
export async function deleteAll<T, Key extends keyof T, Where>(
  repository: Repository<T, Key, Where>,
  where?: NoInfer<Where>,
): Promise<void> {
  const limit = 2000;
  for (let after: T[Key] | undefined; ; ) {
    const keys = (await repository.list({ where, after, limit })).map((record) => record[repository.key]);
    await repository.delete(keys);
    if (keys.length < limit) return;
    after = keys.at(-1);
  }
}
