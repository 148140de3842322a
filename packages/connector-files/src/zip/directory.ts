import { isUtf8 } from 'node:buffer';
import { crc32 } from 'node:zlib';
import yauzl, { type Entry, type ZipFile } from 'yauzl';
import { type Content, sequentialContent } from '../bytes/content.js';
import { inflate } from '../bytes/inflate.js';
import type { RandomAccess } from '../bytes/random-access.js';
import type { Pace } from '../pace.js';

const UTF8_FLAG = 0x800;
const DIRECTORY_RECORD = 0x504b0102;
/** Up to this size, an entry's CRC is checked before any of its mail is handed on. */
const CHECK_FIRST_BYTES = 16 * 1024 * 1024;

export interface ZipEntry {
  levels: string[];
  name: string;
  type: 'file' | 'folder' | 'link';
  modified?: Date;
  content: Content;
}

/** Gives yauzl the ranges that it asks for. */
class RangeReader extends yauzl.RandomAccessReader {
  readonly #access: RandomAccess;

  constructor(access: RandomAccess) {
    super();
    this.#access = access;
  }

  override read(into: Buffer, offset: number, length: number, position: number, done: (error: Error | null) => void) {
    const copy = async (): Promise<void> => {
      let at = offset;
      for await (const part of this.#access.range(position, position + length)) at += part.copy(into, at);
    };
    copy().then(() => done(null), done);
  }
}

/** The entries in the order of the zip's directory, and the error that cut the list short, if any. */
export async function listZip(
  access: RandomAccess,
  size: number,
  pace: Pace,
): Promise<{ entries: ZipEntry[]; failure?: unknown }> {
  // yauzl's own checks of names and sizes would fail the whole zip for one entry.
  const options = { autoClose: false, decodeStrings: false, validateEntrySizes: false };
  const zip = await yauzl.fromRandomAccessReaderPromise(new RangeReader(access), size, options);
  const entries: ZipEntry[] = [];
  try {
    await correctCount(zip, access);
    for await (const entry of zip.eachEntry()) {
      const content = sequentialContent(() => entryBytes(zip, entry, access), entry.uncompressedSize);
      entries.push({ ...describe(entry), content });
      await correctCount(zip, access);
      await pace();
    }
  } catch (failure) {
    return { entries, failure };
  }
  return { entries };
}

/** Writers without zip64 let the count of entries wrap at 65,536, which would hide the rest without a word. */
async function correctCount(zip: ZipFile, access: RandomAccess): Promise<void> {
  if (zip.entriesRead < zip.entryCount) return;
  const at = Number(zip.readEntryCursor);
  const parts: Buffer[] = [];
  for await (const part of access.range(at, at + 4)) parts.push(part);
  if (Buffer.concat(parts).readUInt32BE(0) === DIRECTORY_RECORD) zip.entryCount++;
}

function describe(entry: Entry): Omit<ZipEntry, 'content'> {
  // macOS and Info-ZIP write UTF-8 without saying so; what is not UTF-8 is CP437.
  const flags = isUtf8(entry.fileNameRaw) ? UTF8_FLAG : 0;
  const path = yauzl.getFileNameLowLevel(flags, entry.fileNameRaw, entry.extraFields, false);
  const levels = path.split('/').filter((level) => !['', '.', '..'].includes(level));
  const isLink = entry.externalFileAttributes >>> 28 === 0o12;
  const isFolder = path.endsWith('/') && entry.uncompressedSize === 0;
  const modified = entry.getLastModDate({ timezone: 'UTC' });
  return {
    name: levels.pop() ?? '',
    levels,
    type: isFolder ? 'folder' : isLink ? 'link' : 'file',
    // 1980 is what a zip says when it has no time.
    modified: modified.getUTCFullYear() > 1980 ? modified : undefined,
  };
}

async function* entryBytes(zip: ZipFile, entry: Entry, access: RandomAccess): AsyncGenerator<Buffer> {
  if (entry.isEncrypted()) throw new Error('the zip entry is encrypted; unpack it with its password first');
  if (!entry.canDecodeFileData()) {
    throw new Error(`the zip entry uses compression method ${entry.compressionMethod}; unpack it first`);
  }
  const { fileDataStart } = await zip.readLocalFileHeaderPromise(entry, { minimal: true });
  const stored = access.range(fileDataStart, fileDataStart + entry.compressedSize);
  const held: Buffer[] = [];
  let crc = 0;
  let length = 0;
  for await (const chunk of entry.isCompressed() ? inflate(stored, 'deflate') : stored) {
    length += chunk.length;
    if (length > entry.uncompressedSize) break;
    crc = crc32(chunk, crc);
    if (entry.uncompressedSize > CHECK_FIRST_BYTES) yield chunk;
    else held.push(chunk);
  }
  if (length !== entry.uncompressedSize) throw new Error('the zip entry is damaged: it is not of the size it declares');
  if (crc !== entry.crc32) throw new Error('the zip entry is damaged: its CRC does not match');
  yield* held;
}
