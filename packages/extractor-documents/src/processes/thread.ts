import { parentPort } from 'node:worker_threads';
import { extract } from '../extract.js';
import type { Task } from './protocol.js';

/** The thread of a child process that reads the files, one at a time. */
export function serve(): void {
  // PDF.js leaves promises rejected when a file is damaged, besides the one that reports it.
  process.on('unhandledRejection', () => undefined);
  parentPort?.on('message', async ({ buffer, limits }: Task) => {
    parentPort?.postMessage(await extract(Buffer.from(buffer), limits));
  });
  parentPort?.postMessage('ready');
}
