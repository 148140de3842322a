import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import type { DiskPath } from './disk-file.js';

/** Given a folder, the thread lists it and ends. Otherwise it waits for requests. */
export function startThread(folder?: DiskPath): Worker {
  // The host's flags and environment are not meant for this thread.
  return new Worker(createRequire(import.meta.url).resolve('#worker'), {
    workerData: folder,
    execArgv: [],
    env: {},
    resourceLimits: { maxYoungGenerationSizeMb: 2 },
  });
}
