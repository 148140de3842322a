import type { JsonObject } from '@mailkeep/core';
import { z } from 'zod';
import type { ErrorBody } from '../reply/errors.js';

export const id = z.uuid();
export const anyId = z.guid().toLowerCase();
export const jsonObject = z.looseObject({}) as z.ZodType<JsonObject>;
export const time = z.iso.datetime();
export const count = z.int().min(0);

export const note = z.object({ message: z.string() }).meta({ id: 'Note' });
export const started = z.object({ runId: id }).meta({ id: 'Started' });

export const errorSchema = z
  .object({
    status: z.literal('error'),
    statusCode: z.int(),
    message: z.string(),
    errors: z.array(z.object({ field: z.string(), message: z.string() })).nullable(),
    code: z.string().describe('Stable across releases; later ones may add codes'),
  })
  .meta({ id: 'Error' }) satisfies z.ZodType<Omit<ErrorBody, 'code'>>;

export const cursorQuery = z.strictObject({
  limit: z
    .int()
    .min(1)
    .optional()
    .describe('Default: 20. At most limits.maxPageSize, which is 1,000 unless the host changes it'),
  cursor: z.string().optional().describe('The nextCursor of the page before'),
});

export const pageQuery = cursorQuery.extend({
  page: z
    .int()
    .min(1)
    .max(2 ** 31)
    .optional()
    .describe('From 1, in place of a cursor'),
});

export function pageOf<Item extends z.ZodType>(
  item: Item,
): z.ZodObject<{ items: z.ZodArray<Item>; total: z.ZodInt; nextCursor: z.ZodNullable<z.ZodString> }> {
  return z.object({ items: z.array(item), total: count, nextCursor: z.string().nullable() });
}
