import { isText } from '../mime/content.js';
import type { Part } from '../mime/part.js';

/** A smaller body saves less by being shared than it loses by being compressed alone. */
const MIN_SHARED_BYTES = 16 * 1024;
/** Lets a reader check each chunk whole before it hands any of it on. */
const MAX_CHUNK_BYTES = 4 * 1024 * 1024;

interface Cut {
  start: number;
  end: number;
  isBinary: boolean;
}

/** Cuts an original around its large part bodies. The cuts cover every byte once, in order, whatever `root` says. */
export function cutOriginal(length: number, root: Part | undefined): Cut[] {
  const cuts: Cut[] = [];
  let position = 0;
  const cutUpTo = (end: number, isBinary: boolean): void => {
    while (position < end) {
      const start = position;
      position = Math.min(end, start + MAX_CHUNK_BYTES);
      cuts.push({ start, end: position, isBinary });
    }
  };
  for (const part of root ? leaves(root, root.bytes) : []) {
    // Mail programs differ in how many line breaks they put before the delimiter.
    let end = Math.min(part.bodyEnd, length);
    while (end > part.bodyStart && (part.bytes[end - 1] === 0x0a || part.bytes[end - 1] === 0x0d)) end--;
    if (end - part.bodyStart < MIN_SHARED_BYTES) continue;
    cutUpTo(part.bodyStart, false);
    cutUpTo(end, !isText(part) && !part.embedded && !part.isWrapper);
  }
  cutUpTo(length, false);
  return cuts;
}

/** The smallest parts that lie in the original itself. */
function* leaves(part: Part, bytes: Buffer): Generator<Part> {
  if (part.embedded?.bytes === bytes) yield* leaves(part.embedded, bytes);
  else if (part.bytes === bytes && (part.children.length === 0 || part.isWrapper)) yield part;
  else for (const child of part.children) yield* leaves(child, bytes);
}
