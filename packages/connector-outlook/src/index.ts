export type { OutlookOptions } from './options.js';
export { outlook } from './outlook.js';
