// For the tests of a host. It does not need vitest.
export { buildMessage, type MessageFields } from './build-message.js';
export { memoryArchive } from './memory-archive.js';
