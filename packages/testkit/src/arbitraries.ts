import type { Comparison, Condition, FilterField, FilterFields, FilterValue } from '@mailkeep/core';
import fc from 'fast-check';
import { uuid } from './fixture.js';

export const SEED = 20_261_220;

/** Few enough to meet each other, and chosen to differ by case, accent, order of code units, and special characters. */
const TEXTS = [
  ...['', ' ', 'inbox', 'Inbox', 'INBOX', 'inbox ', 'inbox/a', 'é', 'e\u0301', 'É', 'e', 'Z', '\uff5e', '😀'],
  ...[
    '1',
    '01',
    '1.0',
    'true',
    'null',
    "it's",
    '"',
    '\\',
    '%',
    '_',
    '*',
    '[]',
    'a\nb',
    `${'long'.repeat(800)}a`,
    `${'long'.repeat(800)}b`,
  ],
];
const ADDRESSES = ['pat@example.com', 'lee@example.com', 'pat@example.org', "o'neil@example.com", 'zoë@example.com'];

const text = fc.constantFrom(...TEXTS);
const address = fc.constantFrom(...ADDRESSES);
const id = fc.integer({ min: 1, max: 12 }).map(uuid);
const time = fc.constantFrom(31_536_000_000, 999_999_999_999, 1_000_000_000_000, 1_000_000_000_001, 4_102_444_800_000);
const size = fc.constantFrom(0, 1, 9, 10, 2 ** 31, 2 ** 32);
const list = (element: fc.Arbitrary<string>): fc.Arbitrary<string[]> => fc.uniqueArray(element, { maxLength: 3 });

/** Messages' fields, with the ids 1 to `count`. */
export function sampleFields(count: number): FilterFields[] {
  const fields = fc.record({
    threadId: id,
    ingestionSourceId: id,
    userEmail: address,
    senderEmail: fc.option(address, { freq: 3 }),
    messageIdHeader: fc.option(text, { freq: 3 }),
    recipients: list(address),
    folders: list(text),
    tags: list(text),
    sentAt: time,
    archivedAt: time,
    sizeBytes: size,
    hasAttachments: fc.boolean(),
  });
  return fc.sample(fields, { seed: SEED, numRuns: count }).map((sample, i) => ({ ...sample, id: uuid(i + 1) }));
}

// A filter may also hold what no message has: another letter case, or an id that is none.
const anyId = fc.oneof(
  id,
  id,
  id.map((value) => value.toUpperCase()),
  fc.constantFrom('', '019', 'z'),
);
const anyAddress = fc.oneof(
  address,
  address,
  address.map((value) => value.toUpperCase()),
  fc.constant(''),
);
const VALUES: Record<FilterField, fc.Arbitrary<FilterValue>> = {
  id: anyId,
  threadId: anyId,
  ingestionSourceId: anyId,
  userEmail: anyAddress,
  senderEmail: anyAddress,
  messageIdHeader: text,
  recipients: anyAddress,
  folders: text,
  tags: text,
  sentAt: time,
  archivedAt: time,
  sizeBytes: size,
  hasAttachments: fc.boolean(),
};

export const comparison: fc.Arbitrary<Comparison> = fc
  .constantFrom(...(Object.keys(VALUES) as FilterField[]))
  .chain((field) =>
    fc.oneof(
      fc
        .tuple(fc.constantFrom('eq', 'lt', 'lte', 'gt', 'gte'), VALUES[field])
        .map(([op, value]) => ({ op, field, value })),
      VALUES[field].map((value) => ({ op: 'eq' as const, field, value })),
      fc.array(VALUES[field], { maxLength: 4 }).map((values) => ({ op: 'in' as const, field, values })),
      fc.constant({ op: 'exists' as const, field }),
    ),
  );

export function conditions<Leaf>(leaf: fc.Arbitrary<Leaf>, depth = 3): fc.Arbitrary<Condition<Leaf>> {
  if (depth === 0) return leaf;
  const inner = conditions(leaf, depth - 1);
  return fc.oneof(
    leaf,
    inner.map((of) => ({ op: 'not' as const, of })),
    fc.record({ op: fc.constantFrom('and', 'or'), of: fc.array(inner, { maxLength: 3 }) }),
  );
}
