export { decompressRtf } from './decompress.js';
export { readRtf } from './read.js';
