import type { CheckpointItem, ConnectorItem, ReadContext } from '@mailkeep/core';
import type { BulkDisk } from '../disk/bulk-disk.js';
import { diskContent } from '../disk/disk-file.js';
import { createDiskReader, type LoadedFile, type ReadLoaded, readAhead } from '../disk/read-ahead.js';
import { outermost } from '../disk/roots.js';
import { survey } from '../disk/survey.js';
import type { Found } from '../formats/format.js';
import { createFormatContext } from '../formats/read-file.js';
import type { Options } from '../options.js';
import type { FilesSettings } from '../settings.js';
import { findStart, type Inside } from './cursor.js';
import { Retries } from './retries.js';

/** One run over the paths: what is to be tried again, the rest of an interrupted file, and then all other files. */
export async function* readPaths(
  paths: string[],
  source: ReadContext<FilesSettings>,
  options: Options,
  disk: BulkDisk,
): AsyncGenerator<ConnectorItem> {
  const context = createFormatContext(source, options);
  const { pace } = context;
  const read = createDiskReader(context, source.reach);
  const retries = new Retries(source.retry, paths);
  const tree = await survey(paths.filter(outermost(paths)), { pace, disk, reach: source.reach });
  const { trail, revisit, interrupted, rest } = await findStart(tree, source.cursor, {
    rules: [source.provider, context.dialect, ...options.formats.map(({ provider }) => provider)].join(' '),
    needsRetry: (key) => retries.touches(key),
    pace,
  });

  let progress = 0;
  const checkpoint = (inside: Inside | null, bytesOfFile: number): CheckpointItem => {
    progress = Math.min(1, Math.max(progress, (trail.bytesBefore + bytesOfFile) / (tree.totalBytes || 1)));
    return { kind: 'checkpoint', cursor: trail.cursor(inside), progress };
  };
  /** The item and, if it lies in a container and beyond the cursor, a checkpoint after it. */
  function* report(found: Found, { file, content }: LoadedFile, isNew: boolean): Generator<ConnectorItem> {
    const { resumeAt, bytesDone, ...item } = found;
    retries.note(item);
    yield item;
    if (!isNew || item.key === file.key) return;
    yield checkpoint({ key: item.key, offset: resumeAt ?? null }, bytesDone ?? resumeAt ?? content.position ?? 0);
  }

  for await (const batch of readAhead(revisit, disk)) {
    for (const loaded of batch) {
      for await (const found of read(loaded)) if (retries.wants(found.key)) yield* report(found, loaded, false);
    }
  }
  if (interrupted) {
    const loaded = { file: interrupted.file, content: diskContent(interrupted.file) };
    for await (const { found, isNew } of resume(loaded, interrupted.inside, read, retries)) {
      yield* report(found, loaded, isNew);
    }
  }
  for await (const batch of readAhead(rest, disk)) {
    for (const loaded of batch) {
      trail.add(loaded.file);
      for await (const found of read(loaded)) for (const item of report(found, loaded, true)) yield item;
      // Large files are slow enough to deserve a checkpoint each.
      if (!loaded.content.bytes || loaded === batch.at(-1)) yield checkpoint(null, loaded.file.size);
    }
  }
  await pace();
  yield* retries.resolved();
  // Only an interrupted run resumes: a repeated import sees everything again.
  yield { kind: 'checkpoint', cursor: null, progress: 1 };
}

/** The items of a file after the one that the cursor names, and those before it that are to be tried again. */
async function* resume(
  loaded: LoadedFile,
  inside: Inside,
  read: ReadLoaded,
  retries: Retries,
): AsyncGenerator<{ found: Found; isNew: boolean }> {
  const offset = retries.touches(loaded.file.key) ? null : inside.offset;
  let isNew = offset !== null;
  for await (const found of read(loaded, offset ?? undefined)) {
    if (isNew || retries.wants(found.key)) yield { found, isNew };
    isNew ||= found.key === inside.key;
  }
  if (isNew) return;
  // The file reads differently this time, so nothing in it counts as done.
  for await (const found of read(loaded)) if (!retries.wants(found.key)) yield { found, isNew: true };
}
