import { encrypted, type ReadInner, type Reading, Refusal } from '../reading.js';
import type { Zip } from './zip.js';

/** What macOS adds beside each file. */
const RESOURCE_FORK = /^__MACOSX\//;

/** Reads a zip that is no document itself: each entry's name, then its text. */
export async function readEntries(zip: Zip, reading: Reading, readInner: ReadInner): Promise<void> {
  const entries = zip.entries.filter(({ name }) => !RESOURCE_FORK.test(name));
  // Some writers leave empty files unencrypted.
  const filled = entries.filter(({ record }) => record.uncompressedSize > 0);
  if (filled.length > 0 && filled.every(({ isEncrypted }) => isEncrypted)) throw encrypted();
  for (const entry of entries) {
    reading.text.addBlock(entry.name);
    await reading.part(async () => {
      const bytes = await zip.read(entry);
      if (!bytes || bytes.length === 0) return;
      // Another extractor may read a scan, or the encoded parts of a message.
      const isEncoded =
        /\.(eml|mbox|mht|mhtml)$/i.test(entry.name) && /encoding: *(base64|quoted)/i.test(bytes.toString('latin1'));
      if (!(await readInner(bytes)) || isEncoded) throw new Refusal('unsupported', 'An entry cannot be read in full.');
    });
  }
}
