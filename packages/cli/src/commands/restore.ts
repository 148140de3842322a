import { Option } from 'commander';
import { nonBlank } from '../arguments.js';
import { type CommandFactory, type Context, examples, type Outcome } from '../command.js';
import { CliError } from '../errors.js';
import { ifInterrupted } from '../host/signals.js';
import { withArchive } from '../host/with-archive.js';
import { messageFailures } from '../output/failures.js';
import { count, formatNumber } from '../output/format.js';
import { withProgress } from '../output/progress.js';
import { QueryCommand } from '../search/query-command.js';
import { pointIntoQuery } from '../search/query-error.js';
import { findSource } from '../source/find.js';
import { readSettings } from '../source/settings-file.js';

interface Flags {
  source?: string;
  settings?: string;
  folder?: string;
}

export const restoreCommand: CommandFactory = (perform) =>
  new QueryCommand('restore')
    .summary('put mail back into an IMAP account')
    .description('Appends every match, with its folders and date. What a folder has already is not added again.')
    .argument('<query...>', "as for search; '' for everything")
    .addOption(new Option('--source <name>', 'to the account of this source').conflicts('settings'))
    .option('--settings <file>', 'or to this one: JSON as for generic_imap; - for standard input', nonBlank)
    .option('--folder <path>', 'make the folders below this one', nonBlank)
    .addHelpText('after', examples('restore mailbox:ada@example.com --settings ada.json --folder Restored'))
    .action((words: string[], flags: Flags) => perform((context) => restore(context, words.join(' '), flags)));

async function restore(
  context: Context,
  query: string,
  { source, settings, folder: parentFolder }: Flags,
): Promise<Outcome> {
  if (source === undefined && settings === undefined)
    throw new CliError('USAGE', 'Say where to: give --source or --settings.');
  const { failures, ...json } = await withArchive(context, async (archive) => {
    const target =
      settings === undefined
        ? { sourceId: (await findSource(archive.sources, source ?? '')).id }
        : { provider: 'generic_imap', providerConfig: await readSettings(settings) };
    return withProgress(context, 'Restoring', (monitor) =>
      archive.restore({ ...monitor, query, target, parentFolder }),
    );
  })
    .catch(pointIntoQuery(query, context.output.stderr.width))
    .catch(ifInterrupted('Running the same command again adds the rest.'));
  return {
    json,
    lines: () => [`Restored ${count(json.restored, 'message')}; ${formatNumber(json.present)} there already.`],
    failures: messageFailures(failures, 'restored'),
  };
}
