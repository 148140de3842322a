// Only re-exports, with types on lines of their own: scripts/pack/entries.js makes the module and its declarations of it.
export * from '@mailkeep/connector-files';
export * from '@mailkeep/connector-outlook';
export * from '@mailkeep/core';
export * from '@mailkeep/extractor-documents';
export * from '@mailkeep/sink-file';
export * from '@mailkeep/store-fs';
export type { SqliteOptions } from '@mailkeep/store-sqlite';
export { sqlite } from '@mailkeep/store-sqlite';
