import { opendir } from 'node:fs/promises';
import { type ConnectorContext, MailkeepError } from '@mailkeep/core';
import { causeOf, isMissing } from '../causes.js';
import { BulkDisk } from '../disk/bulk-disk.js';
import { type DiskFile, statOrError } from '../disk/disk-file.js';
import { createDiskReader, type LoadedFile, type ReadLoaded, readAhead } from '../disk/read-ahead.js';
import { walk } from '../disk/walk.js';
import { createFormatContext } from '../formats/read-file.js';
import type { Options } from '../options.js';
import type { FilesSettings } from '../settings.js';

/** Throws for the first path that cannot be read, or that is a file without mail. Folders are not searched. */
export async function checkPaths(
  paths: readonly string[],
  source: ConnectorContext<FilesSettings>,
  options: Options,
): Promise<void> {
  const context = createFormatContext(source, options);
  context.isCheck = true;
  const filePaths: string[] = [];
  for (const path of paths) {
    await context.pace();
    await source.reach?.checkPath(path);
    if (await isFile(path)) filePaths.push(path);
  }
  const read = createDiskReader(context, source.reach);
  const disk = new BulkDisk();
  try {
    for await (const batch of readAhead(walk(filePaths, { pace: context.pace, disk }), disk)) {
      for (const loaded of batch) await checkFile(loaded, read);
    }
  } finally {
    await disk.close();
  }
}

async function isFile(path: string): Promise<boolean> {
  const stats = await statOrError(path);
  if (stats instanceof Error) throw unreadable(path, stats);
  if (stats.isFile()) return true;
  if (!stats.isDirectory()) {
    // Refused unopened: a pipe can be read only once, and an import checks, resumes and retries.
    throw notMail(path, 'It is a pipe or a device. Save the mail to a file first; gzip and zip need no unpacking');
  }
  const folder = await opendir(path).catch((error: unknown) => Promise.reject(unreadable(path, error)));
  await folder.close();
  return false;
}

/** Reads as far as the first message. A damaged or oversized one passes here, and is `failed` in the run. */
async function checkFile(loaded: LoadedFile, read: ReadLoaded): Promise<void> {
  const { file, content } = loaded;
  if (!content.bytes) await checkReadable(file, content.stream(0));
  let reason: string | undefined;
  for await (const item of read(loaded)) {
    if (item.kind !== 'excluded') return;
    reason ??=
      item.key === file.key
        ? item.reason
        : `It is a zip that holds no mail to import (${item.key.slice(file.key.length + 2)}: ${item.reason})`;
  }
  throw notMail(String(file.path), reason ?? 'It holds no mail');
}

async function checkReadable(file: DiskFile, stream: AsyncGenerator<Buffer>): Promise<void> {
  await stream.next().catch((error: unknown) => Promise.reject(unreadable(String(file.path), error)));
  await stream.return(undefined);
}

function unreadable(path: string, cause: unknown): MailkeepError {
  const code = isMissing(cause) ? 'NOT_FOUND' : 'SOURCE_FAILED';
  return new MailkeepError(code, `Cannot read ${path}: ${causeOf(cause)}.`, { cause });
}

function notMail(path: string, reason: string): MailkeepError {
  return new MailkeepError('INVALID_INPUT', `Cannot import ${path}. ${reason}.`);
}
