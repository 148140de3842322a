import { z } from 'zod';
import { dayOrTimeField } from '../fields.js';
import { cleanText, normalizeAddress, normalizeLabel } from '../text.js';
import type { Filter, FilterField, FilterValue } from './filter.js';

const text = z.string().transform(cleanText);
const label = z.string().transform(normalizeLabel);
const address = z.string().transform(normalizeAddress);
const time = z.union([z.int(), dayOrTimeField.transform((iso) => Date.parse(iso))]);

const VALUES: Record<FilterField, z.ZodType<FilterValue>> = {
  id: text,
  threadId: text,
  ingestionSourceId: text,
  userEmail: address,
  senderEmail: address,
  messageIdHeader: text,
  recipients: address,
  folders: label,
  tags: label,
  sentAt: time,
  archivedAt: time,
  sizeBytes: z.int(),
  hasAttachments: z.boolean(),
};

function comparisonsOf(name: FilterField): z.ZodObject[] {
  const field = z.literal(name);
  return [
    z.strictObject({ op: z.enum(['eq', 'lt', 'lte', 'gt', 'gte']), field, value: VALUES[name] }),
    z.strictObject({ op: z.literal('in'), field, values: z.array(VALUES[name]) }),
    z.strictObject({ op: z.literal('exists'), field }),
  ];
}

/** Checks a caller's Filter and gives it the form that plugins get: addresses in lower case, ISO times as numbers. */
export const filterSchema: z.ZodType<Filter> = z.lazy(() => {
  type Options = [z.ZodObject, ...z.ZodObject[]];
  const byField = (Object.keys(VALUES) as FilterField[]).map(comparisonsOf);
  const comparisons = [0, 1, 2].map((kind) =>
    z.discriminatedUnion('field', byField.map((kinds) => kinds[kind]) as Options),
  );
  return z.discriminatedUnion('op', [
    z.strictObject({ op: z.enum(['and', 'or']), of: z.array(filterSchema) }),
    z.strictObject({ op: z.literal('not'), of: filterSchema }),
    ...comparisons,
  ]);
}) as z.ZodType as z.ZodType<Filter>;
