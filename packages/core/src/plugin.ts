// Small tools that several plugins need.
export { forEachAtOnce } from './all-done.js';
export { flushFolder } from './flush-folder.js';
export { groupByWeight } from './paging.js';
export { savedText } from './saved-text.js';
