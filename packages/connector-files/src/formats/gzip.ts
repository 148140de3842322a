import { sequentialContent } from '../bytes/content.js';
import { inflate } from '../bytes/inflate.js';
import type { Format } from './format.js';

/** A gzip file can be made to hold itself. */
const MAX_LAYERS = 4;

/** Also opened in a Maildir, where Dovecot compresses messages without renaming them. */
export const gzip: Format = {
  matches: (head) => head[0] === 0x1f && head[1] === 0x8b && head[2] === 8,

  async *read(file, reader, context) {
    const within = [...(file.within ?? []), 'gzip' as const];
    if (within.filter((container) => container === 'gzip').length > MAX_LAYERS) {
      throw new Error(`it is compressed with gzip more than ${MAX_LAYERS} times`);
    }
    let passes = 0;
    const content = sequentialContent(() => inflate(passes++ === 0 ? reader.chunks() : file.content.stream(0), 'gzip'));
    yield* context.read({ ...file, name: file.name.replace(/(?<=.)\.(?:gz|gzip)$/i, ''), content, within });
  },
};
