export { opensearch } from './opensearch.js';
export type { OpenSearchOptions } from './options.js';
