import type { MailkeepError, SearchMode, SearchPage, SortOrder } from '@mailkeep/core';
import { Option } from 'commander';
import { nonBlank, wholeNumberFrom } from '../arguments.js';
import { type CommandFactory, type Context, examples, type Outcome } from '../command.js';
import { CliError, codeOf } from '../errors.js';
import { withArchive } from '../host/with-archive.js';
import { count, formatNumber } from '../output/format.js';
import type { Line } from '../output/line.js';
import { collectHits } from '../search/collect-hits.js';
import { hitTable } from '../search/hit-table.js';
import { SEARCH_LANGUAGE } from '../search/language.js';
import { QueryCommand } from '../search/query-command.js';
import { pointIntoQuery } from '../search/query-error.js';

const ORDERS = {
  date_desc: 'date_desc',
  date_asc: 'date_asc',
  relevance: 'relevance',
  newest: 'date_desc',
  oldest: 'date_asc',
} satisfies Record<string, SortOrder>;

interface Flags {
  limit: number;
  sort?: keyof typeof ORDERS;
  cursor?: string;
  mode?: SearchMode;
  typos?: boolean;
}

export const searchCommand: CommandFactory = (perform) =>
  new QueryCommand('search')
    .summary('find messages')
    .description('Finds messages. The table folds copies of a message into one row; --json lists each.')
    .argument('[query...]', 'joined into one query')
    .option('--limit <n>', 'how many messages to list; 0 only counts', wholeNumberFrom(0), 20)
    .addOption(new Option('--sort <order>', 'the order (default: date_desc)').choices(Object.keys(ORDERS)))
    .addOption(
      new Option('--mode <mode>', 'by meaning; needs semantic in --config').choices(['keyword', 'semantic', 'hybrid']),
    )
    .option('--typos', 'also find words with a typo, on an engine that can')
    .option('--cursor <cursor>', 'go on from the nextCursor of an earlier --json result', nonBlank)
    .addHelpText('after', SEARCH_LANGUAGE)
    .addHelpText(
      'after',
      examples(
        'search invoice -from:example.com after:2024-01-01',
        `search '"purchase order" (has:attachment OR larger:1M)' --sort relevance`,
        'search from:ada --limit 5000 --json',
      ),
    )
    .action((words: string[], flags: Flags) => perform((context) => search(context, words.join(' '), flags)));

async function search(context: Context, query: string, { sort, ...flags }: Flags): Promise<Outcome> {
  const { output } = context;
  const options = { ...flags, sort: sort && ORDERS[sort], collapse: !output.isJson };
  const page = await withArchive(context, (archive) => collectHits(context, archive, query, options))
    .catch(pointIntoQuery(query, output.stderr.width))
    .catch(blameCursor);
  if (page.unindexed > 0) {
    output.warn(
      `${count(page.unindexed, 'message')} may be missing from this result, since the index is behind. ` +
        'If no import is running, run mailkeep reindex.',
    );
  }
  if (page.unextracted > 0)
    output.warn(
      `The text of ${count(page.unextracted, 'attachment')} is not searchable yet. mailkeep extract reads it.`,
    );
  return { json: page, lines: () => describe(page, output.stdout.width) };
}

function blameCursor(error: unknown): never {
  if (codeOf(error) !== 'INVALID_INPUT' || (error as MailkeepError).errors?.[0]?.field !== 'cursor') throw error;
  throw new CliError('USAGE', '--cursor takes the nextCursor of an earlier search with the same --sort.');
}

function describe({ hits, total, nextCursor }: SearchPage, width: number | undefined): Line[] {
  const found = count(total, 'message');
  if (hits.length === 0) return [total === 0 ? 'No messages match.' : `${found}.`];
  const shown = hits.reduce((sum, { copies }) => sum + 1 + copies.length, 0);
  const summary = shown < total ? `${formatNumber(shown)} of ${found}.` : `${found}.`;
  return [...hitTable(hits, width), '', nextCursor ? `${summary} A higher --limit lists more.` : summary];
}
