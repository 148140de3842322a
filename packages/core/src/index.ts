export type { BlobEntry, BlobStore } from './contracts/blob-store.js';
export type * from './contracts/connector.js';
export type * from './contracts/plugin.js';
export type * from './contracts/records.js';
export type * from './contracts/search.js';
export type * from './contracts/store.js';
export { type ErrorCode, type FieldError, isMailkeepError, MailkeepError, parseOptions } from './errors.js';
export { matchesFilter } from './filter/evaluate.js';
export type { Comparison, Condition, Filter, FilterField, FilterFields, FilterValue } from './filter/filter.js';
