import type { ExportOptions } from '@mailkeep/core';
import { Option } from 'commander';
import { nonBlank } from '../arguments.js';
import { type CommandFactory, type Context, examples, type Outcome } from '../command.js';
import { ifInterrupted } from '../host/signals.js';
import { withArchive } from '../host/with-archive.js';
import { messageFailures } from '../output/failures.js';
import { count } from '../output/format.js';
import { withProgress } from '../output/progress.js';
import { QueryCommand } from '../search/query-command.js';
import { pointIntoQuery } from '../search/query-error.js';

type Flags = Pick<ExportOptions, 'format' | 'out'>;

const FORMATS: Flags['format'][] = ['eml', 'mbox', 'zip'];

export const exportCommand: CommandFactory = (perform) =>
  new QueryCommand('export')
    .summary('write originals to a folder, mbox or zip')
    .description(
      'Writes the original of every match, with a manifest of hashes. eml is a folder tree with one file a message, ' +
        'and zip is that tree in one file. Nothing is overwritten.',
    )
    .argument('[query...]', 'as for search; without one, everything')
    .addOption(new Option('--format <format>', 'required').choices(FORMATS).makeOptionMandatory())
    .requiredOption('--out <path>', 'required: a new file, or for eml a new or empty folder', nonBlank)
    .addHelpText(
      'after',
      examples('export --format eml --out all-mail', 'export from:ada --format mbox --out ada.mbox'),
    )
    .action((words: string[], flags: Flags) => perform((context) => exportMatches(context, words.join(' '), flags)));

async function exportMatches(context: Context, query: string, { format, out }: Flags): Promise<Outcome> {
  const { exported, failed, failures } = await withArchive(context, (archive) =>
    withProgress(context, 'Exporting', (monitor) => archive.export({ ...monitor, query, format, out })),
  )
    .catch(pointIntoQuery(query, context.output.stderr.width))
    .catch(ifInterrupted('The unfinished export was removed.'));
  return {
    json: { exported, failed },
    lines: () => [`Exported ${count(exported, 'message')} to ${out}`],
    failures: messageFailures(failures, 'exported'),
  };
}
