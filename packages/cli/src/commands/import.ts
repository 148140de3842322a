import { resolve } from 'node:path';
import type { FilesSettings } from '@mailkeep/connector-files';
import type { Archive, TenantArchive } from '@mailkeep/core';
import { Command, Option } from 'commander';
import { nameUpTo } from '../arguments.js';
import { type CommandFactory, type Context, examples, type Outcome } from '../command.js';
import { CliError } from '../errors.js';
import { ifInterrupted } from '../host/signals.js';
import { withArchive } from '../host/with-archive.js';
import { checkPaths } from '../import/check-paths.js';
import { findOrCreateSource } from '../import/find-source.js';
import { makeSearchable } from '../import/make-searchable.js';
import { runOutcome } from '../import/run-outcome.js';
import { count } from '../output/format.js';
import { withProgress } from '../output/progress.js';

interface Flags {
  mailbox?: string;
  source: string;
  queue?: boolean;
  mboxDialect?: FilesSettings['mboxDialect'];
}

const DIALECTS: FilesSettings['mboxDialect'][] = ['auto', 'mboxo', 'mboxrd', 'mboxcl', 'mboxcl2'];

export const importCommand: CommandFactory = (perform) =>
  new Command('import')
    .summary('archive mail from files and folders')
    .description(
      'Archives EML, emlx, mbox, Maildir, PST, OST, MSG, gzip and zip files, and folders of them, and creates the ' +
        'archive if there is none. Mail that is already archived is counted, and not stored again.',
    )
    .argument('<path...>', 'files and folders, which are only read')
    .option('--mailbox <address>', 'the mailbox to archive under (default: "local")', nameUpTo(255))
    .option('--source <name>', 'the source to archive under', nameUpTo(255), 'import')
    .addOption(new Option('--mbox-dialect <dialect>', 'how mbox files quote "From " lines').choices(DIALECTS))
    .option('--queue', 'leave it to the workers, who must see the same paths, and return at once')
    .addHelpText('after', examples('import ~/Maildir', 'import takeout.zip old.mbox --mailbox ada@example.com'))
    .action((paths: string[], flags: Flags) => perform((context) => importPaths(context, paths, flags)));

async function importPaths(context: Context, paths: string[], flags: Flags): Promise<Outcome> {
  if (paths.includes('')) throw new CliError('USAGE', 'A path cannot be empty.');
  const { filesConnector, limits } = context.setup;
  const providerConfig = {
    localFilePath: paths.map((path) => (flags.queue ? resolve(path) : path)),
    mailbox: flags.mailbox,
    mboxDialect: flags.mboxDialect,
  };
  await checkPaths(context, providerConfig);

  async function sync(tenant: TenantArchive, archive: Archive): Promise<Outcome> {
    let hadError = false;
    archive.on('error', () => {
      hadError = true;
    });
    const { id } = await findOrCreateSource(tenant.sources, flags.source.trim(), filesConnector.provider);
    if (flags.queue) {
      const queued = await tenant.sources.enqueue(id, { providerConfig });
      return {
        json: { runId: queued.id },
        lines: () => ['Queued for mailkeep worker. mailkeep status shows how it goes.'],
      };
    }
    const run = await withProgress(context, 'Importing', (monitor) =>
      tenant.sources.sync(id, { ...monitor, providerConfig }),
    );
    const outcome = await runOutcome(tenant.sources, run, limits.maxPageSize);
    outcome.failures.push(...(await makeSearchable(context, tenant)));
    // A run ends by working off the backlog, so without an error what is in it now belongs to another process.
    const unindexed = hadError ? (await tenant.status()).unindexed : 0;
    if (unindexed > 0) {
      const message = `The index is not up to date: ${count(unindexed, 'archived message')} cannot be found yet.`;
      outcome.failures.push({ message: `${message} Mend the cause, then run mailkeep reindex.` });
    }
    return outcome;
  }

  return withArchive(context, sync, { create: true }).catch(
    ifInterrupted('What was archived so far stays, and running the same command again carries on.'),
  );
}
