import { isUtf8 } from 'node:buffer';
import { once } from 'node:events';
import { readdir } from 'node:fs/promises';
import { sep } from 'node:path';
import { readable } from '../bytes/text.js';
import { byteKeyPart, keyPart } from '../keys.js';
import type { DiskPath } from './disk-file.js';
import { type PackedNames, pack } from './packed-names.js';
import { startThread } from './thread.js';

/** About 100,000 names on most file systems. */
const LARGE_FOLDER_BYTES = 4 * 1024 * 1024;

export interface Location {
  path: DiskPath;
  key: string;
  name: string;
}

/** A folder's names in byte order, one character a byte, so that none is damaged by decoding. `size` is the folder's own. */
export async function listNames(path: DiskPath, size: number): Promise<PackedNames> {
  const listed = size > LARGE_FOLDER_BYTES ? await listOnThread(path).catch(() => undefined) : undefined;
  return listed ?? pack((await readdir(path, 'latin1')).sort());
}

/** `readdir` holds up the event loop for a large folder, and the allocator keeps the memory that it took. */
export async function listOnThread(path: DiskPath): Promise<PackedNames> {
  const thread = startThread(path);
  const [[names]] = await Promise.all([once(thread, 'message'), once(thread, 'exit')]);
  return names;
}

/** `listed` is a name from `listNames`. */
export function childOf(folder: Pick<Location, 'path' | 'key'>, listed: string): Location {
  const slash = folder.key.endsWith(sep) ? '' : sep;
  if (typeof folder.path === 'string' && !/[\x80-\xff]/.test(listed)) {
    return { path: folder.path + slash + listed, key: folder.key + slash + keyPart(listed), name: listed };
  }
  const bytes = Buffer.from(listed, 'latin1');
  const name = readable(bytes);
  const inKey = isUtf8(bytes) ? keyPart(name) : byteKeyPart(listed);
  const path = Buffer.concat([Buffer.from(folder.path), Buffer.from(slash), bytes]);
  return { path, key: folder.key + slash + inKey, name };
}
