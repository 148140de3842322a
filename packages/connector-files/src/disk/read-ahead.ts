import type { Reach } from '@mailkeep/core';
import { memoryContent } from '../bytes/content.js';
import type { FormatContext, Found } from '../formats/format.js';
import type { BulkDisk } from './bulk-disk.js';
import { type DiskContent, type DiskFile, diskContent } from './disk-file.js';
import { Renames } from './renames.js';

// Two batches are held at a time: 16 MiB at most.
const SMALL_BYTES = 128 * 1024;
const BATCH_FILES = 64;

export interface LoadedFile {
  file: DiskFile;
  content: DiskContent;
}

/** Yields the files in batches, and loads the small files of the next batch while this one is used. */
export async function* readAhead(
  files: AsyncIterable<DiskFile> | Iterable<DiskFile>,
  disk: BulkDisk,
): AsyncGenerator<LoadedFile[]> {
  let loading: Promise<LoadedFile[]> | undefined;
  let batch: DiskFile[] = [];
  try {
    for await (const file of files) {
      if (batch.push(file) < BATCH_FILES) continue;
      const loaded = await loading;
      loading = load(batch, disk);
      batch = [];
      if (loaded) yield loaded;
    }
    if (loading) yield await loading;
    if (batch.length > 0) yield await load(batch, disk);
  } finally {
    // Its files are closed when it settles.
    await loading;
  }
}

async function load(files: DiskFile[], disk: BulkDisk): Promise<LoadedFile[]> {
  const wanted = files.filter(
    (file) => file.size <= SMALL_BYTES && !file.exclusion && !file.error && file.maildir !== 'tmp',
  );
  const loaded = new Map((await disk.load(wanted)).map((bytes, i) => [wanted[i], bytes]));
  return files.map((file) => {
    const bytes = loaded.get(file);
    return { file, content: bytes ? memoryContent(bytes) : diskContent(file) };
  });
}

export type ReadLoaded = (loaded: LoadedFile, startAt?: number) => AsyncIterable<Found> | Iterable<Found>;

/** Hands files on disk to the formats. */
export function createDiskReader(context: FormatContext, reach: Reach | undefined): ReadLoaded {
  const renames = new Renames();
  const read = ({ file, content }: LoadedFile, startAt?: number): AsyncGenerator<Found> => {
    const { key, name, levels, maildir, isNamed, mtimeMs, path, size } = file;
    const modified = mtimeMs > 0 ? new Date(mtimeMs) : undefined;
    return context.read({ key, name, levels, maildir, isNamed, modified, content, onDisk: { path, size }, startAt });
  };
  async function* readWhereverItIs(file: DiskFile): AsyncGenerator<Found> {
    const found = await renames.follow(file);
    const refusal = await reach?.checkPath(found.path).catch((error: Error) => error);
    const current = refusal ? { ...found, error: refusal } : found;
    yield* read({ file: current, content: diskContent(current) });
  }

  return (loaded, startAt) => {
    const { file, content } = loaded;
    if (file.exclusion) return [{ kind: 'excluded', key: file.key, reason: file.exclusion }];
    return file.maildir === 'entry' && !content.bytes ? readWhereverItIs(file) : read(loaded, startAt);
  };
}
