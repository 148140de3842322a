import { Command } from 'commander';
import { type CommandFactory, type Context, examples, type Outcome } from '../command.js';
import { ifInterrupted } from '../host/signals.js';
import { withArchive } from '../host/with-archive.js';
import { messageFailures } from '../output/failures.js';
import { count } from '../output/format.js';
import { withProgress } from '../output/progress.js';

export const reindexCommand: CommandFactory = (perform) =>
  new Command('reindex')
    .summary('rebuild the search index')
    .description('Reads every original again and rebuilds the search index. Search keeps working meanwhile.')
    .addHelpText('after', examples('reindex --data /srv/archive'))
    .action(() => perform(reindex));

async function reindex(context: Context): Promise<Outcome> {
  const result = await withArchive(context, async (archive) => {
    const done = await withProgress(context, 'Indexing', (monitor) => archive.reindex(monitor));
    return { ...(await archive.status()), ...done };
  }).catch(ifInterrupted('No mail is lost. Run it again to bring the index up to date.'));
  return {
    json: result,
    lines: () => [`Indexed ${count(result.indexed, 'message')}.`],
    failures: messageFailures(result.failures, 'indexed'),
  };
}
