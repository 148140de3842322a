import { isUtf8 } from 'node:buffer';
import yauzl from 'yauzl';
import { encrypted, type Reading, Refusal } from '../reading.js';
import { isMedia } from './media.js';

const MAX_ENTRIES = 50_000;
/** The compression method that WinZip's AES puts in place of the real one. */
const AES = 99;

interface ZipEntry {
  name: string;
  isEncrypted: boolean;
  record: yauzl.Entry;
}

const tooLarge = (): Refusal => new Refusal('too_large', 'The file unpacks to more than the limit.');

export const isZip = (bytes: Buffer): boolean => /^504b(0304|0506|0708)/.test(bytes.toString('hex', 0, 4));

/** A zip in memory. All that is unpacked from it counts against the attachment's one allowance. */
export class Zip {
  readonly entries: ZipEntry[] = [];
  readonly #file: yauzl.ZipFile;
  readonly #reading: Reading;

  private constructor(file: yauzl.ZipFile, reading: Reading) {
    this.#file = file;
    this.#reading = reading;
  }

  static async open(bytes: Buffer, reading: Reading): Promise<Zip> {
    // Decoding the names would make yauzl refuse the whole zip for one such as `../a`, which here is only text.
    const file = await yauzl.fromBufferPromise(bytes, { decodeStrings: false });
    const zip = new Zip(file, reading);
    await reading.part(async () => {
      for await (const record of file.eachEntry()) {
        if (zip.entries.length === MAX_ENTRIES) throw tooLarge();
        const isEncrypted = record.isEncrypted() || record.compressionMethod === AES;
        const name = nameOf(record);
        if (!name.endsWith('/')) zip.entries.push({ name, isEncrypted, record });
      }
    });
    return zip;
  }

  /** In the order of their numbers, so that slide 2 comes before slide 10. */
  matching(pattern: RegExp): ZipEntry[] {
    const found = this.entries.filter(({ name }) => pattern.test(name));
    return found.sort((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true }));
  }

  async *stream({ record, isEncrypted }: ZipEntry): AsyncGenerator<Buffer> {
    if (isEncrypted) throw encrypted();
    if (!record.canDecodeFileData()) throw new Refusal('unsupported', 'The zip uses an unusual compression method.');
    if (this.#reading.inflatableBytes < 0) throw tooLarge();
    const chunks: AsyncIterable<Buffer> = await this.#file.openReadStreamPromise(record);
    for await (const chunk of chunks) {
      this.#reading.inflatableBytes -= chunk.length;
      if (this.#reading.inflatableBytes < 0) throw tooLarge();
      yield chunk;
    }
  }

  /** The whole entry, or nothing if it begins as an image, a sound or a video. */
  async read(entry: ZipEntry): Promise<Buffer | undefined> {
    // yauzl fails an entry that outgrows the size it declares.
    const size = entry.record.uncompressedSize;
    const isTooLarge = size > Math.min(this.#reading.limits.maxBytes, this.#reading.inflatableBytes);
    const chunks: Buffer[] = [];
    for await (const chunk of this.stream(entry)) {
      if (chunks.length === 0 && isMedia(chunk)) return undefined;
      if (isTooLarge) throw tooLarge();
      chunks.push(chunk);
    }
    return Buffer.concat(chunks);
  }
}

function nameOf({ generalPurposeBitFlag, fileNameRaw, extraFields }: yauzl.Entry): string {
  // Many writers use UTF-8 without setting its flag.
  const flags = generalPurposeBitFlag | (isUtf8(fileNameRaw) ? 0x800 : 0);
  return yauzl.getFileNameLowLevel(flags, fileNameRaw, extraFields, false);
}
