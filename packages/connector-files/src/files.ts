import { createHash } from 'node:crypto';
import { type Connector, MailkeepError, parseOptions } from '@mailkeep/core';
import { BulkDisk } from './disk/bulk-disk.js';
import { resolvePaths } from './disk/roots.js';
import { type FilesOptions, optionsSchema } from './options.js';
import { checkPaths } from './run/check-paths.js';
import { readPaths } from './run/read-paths.js';
import { type FilesSettings, settingsSchema } from './settings.js';

/** Imports EML, emlx, mbox, Maildir, gzip and zip files, and folder trees of them. */
export function files(given: FilesOptions = {}): Connector<FilesSettings> {
  const options = parseOptions(optionsSchema, given, 'files options');
  return {
    name: 'files',
    provider: 'file_import',
    aliases: ['eml_import', 'mbox_import', ...new Set(options.formats.map(({ provider }) => provider))],
    mode: 'import',
    settings: settingsSchema,

    async test(context) {
      await checkPaths(resolvePaths(context.settings), context, options);
    },

    async mailboxes(context) {
      const paths = requirePaths(context.settings);
      await checkPaths(paths, context, options);
      const address = context.settings.mailbox;
      const identity = JSON.stringify([address, paths]);
      return [{ address, id: createHash('sha256').update(identity).digest('hex') }];
    },

    async *read(context) {
      const disk = new BulkDisk();
      try {
        yield* readPaths(requirePaths(context.settings), context, options, disk);
      } finally {
        await disk.close();
      }
    },

    async close() {
      await Promise.all(options.formats.map((format) => format.close?.()));
    },
  };
}

function requirePaths(settings: FilesSettings): string[] {
  const paths = resolvePaths(settings);
  if (paths.length > 0) return paths;
  throw new MailkeepError(
    'INVALID_INPUT',
    'There is nothing to import. Set localFilePath to a file or a folder, or uploadedFilePath.',
    {
      errors: [{ field: 'localFilePath', message: 'Required to import' }],
    },
  );
}
