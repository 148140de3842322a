export { graph } from './connector.js';
export type { GraphOptions } from './options.js';
export type { GraphSettings } from './settings.js';
