import { Command } from 'commander';
import { wholeNumberFrom } from '../arguments.js';
import { type CommandFactory, examples } from '../command.js';
import { withArchive } from '../host/with-archive.js';
import { count } from '../output/format.js';
import { hitTable } from '../search/hit-table.js';

export const similarCommand: CommandFactory = (perform) =>
  new Command('similar')
    .summary('find messages like this one')
    .description('Lists the messages nearest in meaning. It needs the option semantic in --config.')
    .argument('<id>', 'the id of a message, as search lists it')
    .option('--limit <n>', 'how many messages to list', wholeNumberFrom(1), 10)
    .addHelpText('after', examples('similar ID --config semantic.mjs'))
    .action((id: string, flags: { limit: number }) =>
      perform(async (context) => {
        const { output } = context;
        const json = await withArchive(context, ({ messages }) => messages.similar(id.trim().toLowerCase(), flags));
        if (json.unindexed > 0)
          output.warn(`${count(json.unindexed, 'message')} may be missing. Run mailkeep reindex.`);
        return { json, lines: () => (json.hits.length > 0 ? hitTable(json.hits, output.stdout.width) : ['None.']) };
      }),
    );
