import { Command } from 'commander';
import { type CommandFactory, type Context, examples, type Outcome } from '../command.js';
import { ifInterrupted } from '../host/signals.js';
import { withArchive } from '../host/with-archive.js';
import { embedAll } from '../import/make-searchable.js';
import { messageFailures } from '../output/failures.js';
import { count } from '../output/format.js';
import { withProgress } from '../output/progress.js';

export const reindexCommand: CommandFactory = (perform) =>
  new Command('reindex')
    .summary('rebuild the search index')
    .description('Reads every original again and rebuilds the search index. Search keeps working meanwhile.')
    .option('--prepare', 'build the index of a new engine, and leave the old one in charge until the new one is used')
    .addHelpText('after', examples('reindex --data /srv/archive', 'reindex --config opensearch.mjs --prepare'))
    .action((flags: { prepare?: boolean }) => perform((context) => reindex(context, flags)));

async function reindex(context: Context, { prepare }: { prepare?: boolean }): Promise<Outcome> {
  const { result, failures } = await withArchive(context, async (archive) => {
    const done = await withProgress(context, 'Indexing', (monitor) => archive.reindex({ ...monitor, prepare }));
    // Either would use the new index, and so put it in charge.
    if (prepare) return { result: done, failures: [] };
    const refused = await embedAll(context, archive);
    return { result: { ...(await archive.status()), ...done }, failures: refused };
  }).catch(ifInterrupted('No mail is lost. Run it again, and it carries on.'));
  return {
    json: result,
    lines: () => [`Indexed ${count(result.indexed, 'message')}.`],
    failures: [...messageFailures(result.failures, 'indexed'), ...failures],
  };
}
