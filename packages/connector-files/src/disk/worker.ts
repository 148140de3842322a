// The entry of the thread behind `BulkDisk`. Whatever is unusual about a file, it leaves to its caller.
import { closeSync, constants, openSync, readSync, statSync } from 'node:fs';
import { parentPort } from 'node:worker_threads';

export interface Request {
  paths: (string | Uint8Array)[];
  /** With them, the files are read; without, only looked at. */
  sizes?: number[];
}

export interface Reply {
  /** For each path, nothing if it failed. Else where its bytes begin, or its size, mtime and ctime. */
  results: (number[] | undefined)[];
  bytes: Uint8Array<ArrayBuffer>;
  tookMs: number;
}

function look(path: string | Buffer): number[] | undefined {
  const stats = statSync(path);
  return stats.isFile() ? [stats.size, stats.mtimeMs, stats.ctimeMs] : undefined;
}

function load(path: string | Buffer, bytes: Uint8Array, start: number, size: number): number[] | undefined {
  const fd = openSync(path, constants.O_RDONLY | (constants.O_NONBLOCK ?? 0));
  try {
    // One byte more shows that it has grown.
    return readSync(fd, bytes, start, size + 1, 0) === size ? [start] : undefined;
  } finally {
    closeSync(fd);
  }
}

parentPort?.on('message', ({ paths, sizes }: Request) => {
  const began = performance.now();
  const bytes = new Uint8Array((sizes ?? []).reduce((sum, size) => sum + size, 1));
  let end = 0;
  const results = paths.map((given, i) => {
    const path = typeof given === 'string' ? given : Buffer.from(given);
    const size = sizes?.[i];
    end += size ?? 0;
    try {
      return size === undefined ? look(path) : load(path, bytes, end - size, size);
    } catch {
      return undefined;
    }
  });
  parentPort?.postMessage({ results, bytes, tookMs: performance.now() - began } satisfies Reply, [bytes.buffer]);
});
