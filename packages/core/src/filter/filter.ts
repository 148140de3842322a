/** What a Filter can ask about a message. Times are milliseconds since 1970; addresses are in lower case. */
export interface FilterFields {
  id: string;
  threadId: string;
  ingestionSourceId: string;
  userEmail: string;
  senderEmail: string | null;
  messageIdHeader: string | null;
  recipients: readonly string[];
  folders: readonly string[];
  tags: readonly string[];
  sentAt: number;
  archivedAt: number;
  sizeBytes: number;
  hasAttachments: boolean;
}

/** A name that a Filter's comparison may test. */
export type FilterField = keyof FilterFields;

/** Has the type of the field, or of its elements. */
export type FilterValue = string | number | boolean;

/**
 * A missing value fails every comparison, so `not` of one passes. A list passes when any element does, and exists when
 * it is not empty. Strings are compared exactly, and ordered by code point.
 */
export type Comparison<Field extends string = FilterField> =
  | { op: 'eq' | 'lt' | 'lte' | 'gt' | 'gte'; field: Field; value: FilterValue }
  | { op: 'in'; field: Field; values: readonly FilterValue[] }
  | { op: 'exists'; field: Field };

/** An empty `and` matches everything, and an empty `or` nothing. */
export type Condition<Leaf> =
  Leaf | { op: 'and' | 'or'; of: readonly Condition<Leaf>[] } | { op: 'not'; of: Condition<Leaf> };

/** The one filter type: policies and search operators compile to it, and every store and engine translates it. */
export type Filter = Condition<Comparison>;

export const EVERYTHING: Filter = { op: 'and', of: [] };
export const NOTHING: Filter = { op: 'or', of: [] };
