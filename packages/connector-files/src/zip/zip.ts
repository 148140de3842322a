import { type Content, memoryContent } from '../bytes/content.js';
import { RandomAccess } from '../bytes/random-access.js';
import type { Reader } from '../bytes/reader.js';
import { causeOf } from '../causes.js';
import type { Format, FormatContext, Found, InputFile } from '../formats/format.js';
import { zipEntryKey } from '../keys.js';
import { withoutExtension } from '../layout/folders.js';
import { isMaildir, maildirRole } from '../layout/maildir.js';
import type { Pace } from '../pace.js';
import { listZip, type ZipEntry } from './directory.js';

/** A compressed zip up to this size is held in memory, to save inflating it several times. */
const HOLD_BYTES = 16 * 1024 * 1024;
/** An entry, the end of an empty zip, and the mark of a split one. */
const SIGNATURES = [0x504b0304, 0x504b0506, 0x504b0708];

export const zip: Format = {
  matches: (head, file) => !file.maildir && head.length >= 4 && SIGNATURES.includes(head.readUInt32BE(0)),

  async *read(file, reader, context) {
    if ((file.within ?? []).filter((container) => container === 'zip').length >= context.maxZipDepth) {
      throw new Error(`the zip is nested deeper than the limit of ${context.maxZipDepth}`);
    }
    const content = await preferSeekable(file.content, reader, context.pace);
    const access = new RandomAccess(content, context.pace);
    try {
      const size = content.size ?? (await measure(content, context.pace));
      const { entries, failure } = await listZip(access, size, context.pace).catch(damaged);
      yield* readEntries(file, entries, context);
      if (failure) damaged(failure);
      if (entries.every(({ type }) => type === 'folder')) {
        yield { kind: 'excluded', key: file.key, reason: 'Not mail: an empty zip' };
      }
    } finally {
      await access.close();
    }
  },
};

function damaged(cause: unknown): never {
  throw new Error(`the zip's list of entries is damaged or unsupported (${causeOf(cause)})`, { cause });
}

async function preferSeekable(content: Content, reader: Reader, pace: Pace): Promise<Content> {
  const bytes = content.isSeekable ? undefined : await reader.all(HOLD_BYTES, pace);
  await reader.close();
  return bytes ? memoryContent(bytes) : content;
}

async function measure(content: Content, pace: Pace): Promise<number> {
  let size = 0;
  for await (const chunk of content.stream(0)) {
    size += chunk.length;
    await pace();
  }
  return size;
}

async function* readEntries(zipFile: InputFile, entries: ZipEntry[], context: FormatContext): AsyncGenerator<Found> {
  const base = zipFile.isNamed ? zipFile.levels : [...zipFile.levels, withoutExtension(zipFile.name)];
  const within = [...(zipFile.within ?? []), 'zip' as const];
  const folders = new Set<string>();
  for (const { levels, name, type } of entries) {
    folders.add((type === 'folder' ? [...levels, name] : levels).join('/'));
    await context.pace();
  }

  // A zip may hold one name several times.
  const uses = new Map<string, number>();
  for (const { levels, name, type, modified, content } of entries) {
    if (type === 'folder') continue;
    const path = [...levels, name].join('/');
    const use = (uses.get(path) ?? 0) + 1;
    uses.set(path, use);
    const key = zipEntryKey(zipFile.key, use === 1 ? path : `${path}//${use}`);
    if (type === 'link') {
      yield { kind: 'excluded', key, reason: 'Not mail: a symbolic link in a zip' };
      continue;
    }
    const inMaildir = isMaildir((part) => folders.has([...levels.slice(0, -1), part].join('/')));
    const maildir = maildirRole(levels.at(-1), name, inMaildir);
    yield* context.read({ key, name, levels: [...base, ...levels], maildir, modified, content, within });
  }
}
