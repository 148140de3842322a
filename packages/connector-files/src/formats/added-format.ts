import { spool } from '../bytes/spool.js';
import { zipEntryKey } from '../keys.js';
import { looseFolders, withoutExtension } from '../layout/folders.js';
import type { FileFormat, FormatItem } from './file-format.js';
import { type Format, type Found, type InputFile, isAlwaysMail, otherFormat } from './format.js';

/** Fits a format from another package among the built-in ones. */
export function addedFormat(format: FileFormat): Format {
  return {
    matches: (head, file) => !isAlwaysMail(file) && format.matches(head),

    async *read(file, reader, context) {
      const { only, maxMessageBytes, signal } = context;
      if (only && only !== format.provider) return yield otherFormat(file.key, format.description, context);
      // Opening may take minutes, so a check is content with the signature.
      if (context.isCheck) return yield { kind: 'failed', key: file.key, reason: 'Not opened by a check' };

      const inPlace = file.within ? undefined : file.onDisk;
      const copy = inPlace ? undefined : await spool(reader.chunks(), context.options, context.pace);
      try {
        await reader.close();
        const { path, size } = inPlace ?? (copy as NonNullable<typeof copy>);
        let done = inPlace ? (file.startAt ?? 0) : 0;
        for await (const { progress = 0, ...item } of format.read({
          path,
          size,
          skip: done,
          maxMessageBytes,
          signal,
        })) {
          const found = place(item, file);
          yield inPlace ? { ...found, resumeAt: ++done, bytesDone: progress * size } : found;
          await context.pace();
        }
      } finally {
        await copy?.remove();
      }
    },
  };
}

function place(item: FormatItem, file: InputFile): Found {
  const key = item.key === '' ? file.key : zipEntryKey(file.key, item.key);
  if (item.kind !== 'message') return { ...item, key };
  if (!item.folders) {
    return { ...item, key, folders: looseFolders(file.levels), sourceTime: item.sourceTime ?? file.modified };
  }
  const base = looseFolders(file.isNamed ? file.levels : [...file.levels, withoutExtension(file.name)]);
  const folders = item.folders.map((folder) => [...base, folder].filter(Boolean).join('/'));
  return { ...item, key, folders: folders.filter(Boolean) };
}
