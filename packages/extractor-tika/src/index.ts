export type { TikaOptions } from './options.js';
export { tika } from './tika.js';
