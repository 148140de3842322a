import { isUtf8 } from 'node:buffer';
import { readdir } from 'node:fs/promises';
import { sep } from 'node:path';
import { readable } from '../bytes/text.js';
import { byteKeyPart, keyPart } from '../keys.js';
import type { DiskPath } from './disk-file.js';

export interface Location {
  path: DiskPath;
  key: string;
  name: string;
}

/** A folder's names in byte order, one character a byte, so that none is damaged by decoding. */
export async function listNames(path: DiskPath): Promise<string[]> {
  return (await readdir(path, 'latin1')).sort();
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
