// The entry of `startThread`. Whatever is unusual about a file or a folder, it leaves to its caller.
import { closeSync, constants, opendirSync, openSync, readSync, statSync } from 'node:fs';
import { parentPort, workerData } from 'node:worker_threads';
import { type PackedNames, pack } from './packed-names.js';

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

function list(path: string | Buffer): PackedNames {
  const folder = opendirSync(path, { encoding: 'latin1', bufferSize: 1024 });
  try {
    const names: string[] = [];
    for (let entry = folder.readSync(); entry; entry = folder.readSync()) names.push(entry.name);
    return pack(names.sort());
  } finally {
    folder.closeSync();
  }
}

/** A Buffer arrives as plain bytes. */
function toPath(given: string | Uint8Array): string | Buffer {
  return typeof given === 'string' ? given : Buffer.from(given);
}

function answer({ paths, sizes }: Request): void {
  const began = performance.now();
  const bytes = new Uint8Array((sizes ?? []).reduce((sum, size) => sum + size, 1));
  let end = 0;
  const results = paths.map((given, i) => {
    const path = toPath(given);
    const size = sizes?.[i];
    end += size ?? 0;
    try {
      return size === undefined ? look(path) : load(path, bytes, end - size, size);
    } catch {
      return undefined;
    }
  });
  parentPort?.postMessage({ results, bytes, tookMs: performance.now() - began } satisfies Reply, [bytes.buffer]);
}

if (workerData === undefined) parentPort?.on('message', answer);
else parentPort?.postMessage(list(toPath(workerData)));
