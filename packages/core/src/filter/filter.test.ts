import { expect, it } from 'vitest';
import { matchesFilter } from './evaluate.js';
import { filterSchema } from './normalize.js';

const fields = {
  senderEmail: null,
  userEmail: 'pat@example.com',
  tags: [],
  folders: ['Inbox', '😀'],
  sentAt: 86_400_000,
};

it.each([
  [{ op: 'eq', field: 'userEmail', value: 'Pat@Example.com' }, true],
  [{ op: 'eq', field: 'folders', value: 'inbox' }, false],
  [{ op: 'in', field: 'folders', values: ['x', 'Inbox'] }, true],
  [{ op: 'gt', field: 'folders', value: '\uff5e' }, true],
  [{ op: 'lt', field: 'senderEmail', value: 'z' }, false],
  [{ op: 'not', of: { op: 'eq', field: 'senderEmail', value: 'z' } }, true],
  [{ op: 'exists', field: 'tags' }, false],
  [{ op: 'gte', field: 'sentAt', value: '1970-01-02' }, true],
  [{ op: 'gt', field: 'sentAt', value: '1970-01-02T01:00:00+01:00' }, false],
  [{ op: 'and', of: [] }, true],
  [{ op: 'or', of: [] }, false],
])('evaluates %j', (filter, expected) => expect(matchesFilter(filterSchema.parse(filter), fields)).toBe(expected));

it.each([
  { op: 'eq', field: 'subject', value: 'x' },
  { op: 'like', field: 'tags', value: 'x' },
  { op: 'eq', field: 'sizeBytes', value: '5' },
  { op: 'not', of: { op: 'eq', field: 'userEmail' } },
  {},
])('refuses %j', (filter) => expect(filterSchema.safeParse(filter).success).toBe(false));
