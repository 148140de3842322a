import { createReadStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { MANIFEST_NAME, pathOf } from './file-names.js';
import type { Chunks, Outlet, Target } from './target.js';

/** The tree of the `eml` format, with the manifest as its last entry. */
export async function zipTarget(file: Outlet, manifestPath: string): Promise<Target> {
  // Loaded on first use, to keep opening an archive quick.
  const { default: ZipStream } = await import('zip-stream');
  const zip = new ZipStream();
  const written = pipeline(zip, file.stream);
  let failEntry = (_error: unknown): void => {};
  let failure: unknown;
  written.catch((error: unknown) => {
    failure = error;
    failEntry(error);
  });
  const addEntry = (content: Readable, name: string, date: Date): Promise<void> =>
    new Promise((resolve, reject) => {
      if (failure) return reject(failure);
      failEntry = reject;
      content.once('error', reject);
      zip.entry(content, { name, date }, (error) => (error ? reject(error) : resolve()));
    });

  return {
    manifestPath,
    async add(message, original) {
      const path = pathOf(message);
      await addEntry(Readable.from(slices(original), { objectMode: false }), path, new Date(message.sentAt));
      return { path };
    },
    async finish() {
      await addEntry(createReadStream(manifestPath), MANIFEST_NAME, new Date());
      zip.finalize();
      await written;
      await rm(manifestPath);
    },
    async discard() {
      zip.destroy();
      await Promise.allSettled([written]);
      await file.discard();
    },
  };
}

/** The checksum is computed on the host's thread, a slice at a time. */
async function* slices(chunks: Chunks): AsyncGenerator<Buffer> {
  for await (const bytes of chunks)
    for (let at = 0; at < bytes.length; at += 1 << 18) yield bytes.subarray(at, at + (1 << 18));
}
