export { files } from './files.js';
export type { FilesSettings } from './settings.js';
