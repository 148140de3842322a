export { files } from './files.js';
export type { FileFormat, FormatFile, FormatItem } from './formats/file-format.js';
export type { FilesOptions } from './options.js';
export type { FilesSettings } from './settings.js';
