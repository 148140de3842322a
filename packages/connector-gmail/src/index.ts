export { gmail } from './gmail.js';
export type { GmailOptions } from './options.js';
export type { GmailSettings } from './settings.js';
