export { meilisearch } from './meilisearch.js';
export type { MeilisearchOptions } from './options.js';
