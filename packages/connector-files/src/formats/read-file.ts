import type { ConnectorContext, SkipItem } from '@mailkeep/core';
import { Reader } from '../bytes/reader.js';
import { causeOf } from '../causes.js';
import { sideFileReason } from '../layout/side-files.js';
import { mbox } from '../mbox/mbox.js';
import type { Options } from '../options.js';
import { createPace } from '../pace.js';
import type { FilesSettings } from '../settings.js';
import { zip } from '../zip/zip.js';
import { addedFormat } from './added-format.js';
import { eml } from './eml.js';
import { emlx } from './emlx.js';
import type { Format, FormatContext, Found, InputFile } from './format.js';
import { gzip } from './gzip.js';
import { notMailReason } from './not-mail.js';

export function createFormatContext(source: ConnectorContext<FilesSettings>, options: Options): FormatContext {
  // The first that matches reads the file.
  const formats = [...options.formats.map(addedFormat), gzip, zip, mbox, emlx, eml];
  const context: FormatContext = {
    ...source.limits,
    only: source.provider === 'file_import' ? undefined : source.provider,
    options,
    signal: source.signal,
    dialect: source.settings.mboxDialect,
    pace: createPace(source.signal),
    read: (file) => readFile(file, formats, context),
  };
  return context;
}

async function* readFile(file: InputFile, formats: readonly Format[], context: FormatContext): AsyncGenerator<Found> {
  await context.pace();
  if (file.maildir === 'tmp') {
    yield { kind: 'excluded', key: file.key, reason: 'An unfinished delivery in the tmp folder of a Maildir' };
    return;
  }
  const reader = await Reader.open(file.content);
  let format: Format | undefined;
  try {
    format = formats.find((candidate) => candidate.matches(reader.head, file));
    if (format) yield* format.read(file, reader, context);
    else if (reader.failure) throw reader.failure.error;
    else
      yield { kind: 'excluded', key: file.key, reason: sideFileReason(file) ?? notMailReason(reader.head, file.name) };
  } catch (error) {
    // An abort is no fault of the file, and is thrown from here.
    await context.pace();
    const reason = format ? undefined : sideFileReason(file);
    yield reason ? { kind: 'excluded', key: file.key, reason } : unreadable(file.key, error);
  } finally {
    await reader.close();
  }
}

function unreadable(key: string, error: unknown): SkipItem {
  return { kind: 'failed', key, reason: `Cannot be read: ${causeOf(error)}` };
}
