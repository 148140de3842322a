import { Command } from 'commander';
import { nonBlank } from '../arguments.js';
import { type CommandFactory, type Context, examples, type Outcome } from '../command.js';
import { loadConfig } from '../host/config.js';
import { readSecret, replaceSecret } from '../host/secret.js';
import { ifInterrupted } from '../host/signals.js';
import { count } from '../output/format.js';
import { withProgress } from '../output/progress.js';

interface Flags {
  to: string;
  toConfig?: string;
}

export const copyCommand: CommandFactory = (perform) =>
  new Command('copy')
    .summary('copy the archive to other storage')
    .description(
      'Copies every tenant with its ids, keys and audit chain, and builds the index there. The archive may be in use. ' +
        'Running it again carries on, or brings an unused copy up to date.',
    )
    .requiredOption('--to <place>', 'a folder or a postgres:// URL', nonBlank)
    .option('--to-config <module>', "a module whose store, blobs or search replace the target's", nonBlank)
    .addHelpText('after', examples('copy --to postgres://mailkeep@db.example.com/app'))
    .action((flags: Flags) => perform((context) => copy(context, flags)));

export const backupCommand: CommandFactory = (perform) =>
  new Command('backup')
    .summary('back the archive up while it is in use')
    .description(
      'Writes a consistent copy, which opens with --data as it is. Onto an earlier backup, it writes only what has changed.',
    )
    .requiredOption('--to <folder>', 'the folder of the backup', nonBlank)
    .addHelpText('after', examples('backup --to /mnt/backup/mailkeep', 'verify --data /mnt/backup/mailkeep'))
    .action((flags: Flags) => perform((context) => copy(context, flags)));

async function copy(context: Context, flags: Flags): Promise<Outcome> {
  const [{ copyArchive }, { locate }] = await Promise.all([import('@mailkeep/core'), import('../host/location.js')]);
  const { setup } = context;
  const target = locate('--to', flags.to);
  const from = await setup.options({ create: false });
  const to = await target.storage(flags.toConfig === undefined ? {} : (await loadConfig(flags.toConfig)).config, true);
  const result = await withProgress(context, 'Copying', ({ onProgress, signal }) =>
    // Blobs and the index count as half each.
    copyArchive({
      from,
      to,
      signal,
      onProgress: ({ step, done, total }) =>
        onProgress({ done: step === 'index' ? total + done : done, total: 2 * total }),
    }),
  ).catch(ifInterrupted('The target does not open until the same command has been run again.'));

  const isFileSecret =
    from.secret !== undefined && setup.dir !== undefined && from.secret === (await readSecret(setup.dir));
  // The copy's keys are now the source's, also after a rotation.
  if (isFileSecret && target.dir && from.secret) await replaceSecret(target.dir, from.secret);
  const advice = target.dir
    ? 'The file "secret" is copied too, so guard the copy as the original.'
    : `To open the copy, set MAILKEEP_SECRET to the content of ${setup.dir}/secret.`;
  return {
    json: result,
    lines: () => [
      `Copied ${count(result.messages, 'message')} of ${count(result.tenants, 'tenant')}.`,
      ...(isFileSecret ? [advice] : []),
    ],
    failures: result.failedTenants.map((id) => ({
      message: `Some mail of the tenant "${id}" is damaged or could not be indexed. mailkeep verify --tenant names it.`,
    })),
  };
}
