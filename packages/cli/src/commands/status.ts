import type { SkippedItem, Source, Sources, Status } from '@mailkeep/core';
import { Command } from 'commander';
import { type CommandFactory, type Context, examples, type Outcome } from '../command.js';
import { withArchive } from '../host/with-archive.js';
import { describeItem } from '../import/run-outcome.js';
import { formatBytes, formatNumber, formatTime } from '../output/format.js';
import { type Line, styled } from '../output/line.js';
import { fields, table } from '../output/table.js';

interface Flags {
  skipped?: boolean;
}

type SourcedItem = SkippedItem & { sourceId: string };

export const statusCommand: CommandFactory = (perform) =>
  new Command('status')
    .summary('print counts, sizes and sources')
    .description('Prints counts, sizes, the backlog of the index, and the sources.')
    .option('--skipped', 'list every item that was excluded or failed, with its reason')
    .addHelpText('after', examples('status', 'status --skipped --json'))
    .action((flags: Flags) => perform((context) => status(context, flags)));

function status(context: Context, flags: Flags): Promise<Outcome> {
  return withArchive(context, async (archive) => {
    const json = { ...(await archive.status()), sourceList: await archive.sources.list() };
    if (!flags.skipped) {
      return { json, lines: () => [...counts(json), ...sourceTable(json.sourceList, context.output.stdout.width)] };
    }
    const skipped = await allSkipped(context, archive.sources, json.sourceList);
    return { json: { ...json, skipped }, lines: () => skippedList(skipped) };
  });
}

function counts(status: Status): Line[] {
  const needsCare = (value: number, advice: string): Line =>
    value > 0 ? styled('warning', `${formatNumber(value)} (${advice})`) : '0';
  return fields([
    ['Messages', formatNumber(status.messages)],
    ['Original size', formatBytes(status.originalBytes)],
    ['Stored size', formatBytes(status.storedBytes)],
    ['Not indexed', needsCare(status.unindexed, 'mailkeep reindex indexes them')],
    [
      'Not embedded',
      status.unembedded === null ? null : needsCare(status.unembedded, 'a worker or mailkeep reindex embeds them'),
    ],
    ['Attached files', fileStates(status.extraction)],
    ...status.extraction.extractors.flatMap(({ name, error }): [string, Line][] =>
      error ? [[`Extractor ${name}`, styled('warning', error)]] : [],
    ),
    ['Failed items', needsCare(status.failedItems, 'mailkeep status --skipped lists them')],
    ['Blobs to delete', formatNumber(status.blobsAwaitingDeletion)],
    ['Purge', status.isPurgePending ? styled('warning', 'pending (background work finishes it)') : 'done'],
    ['Encryption', status.unencryptedBlobs === null ? 'off' : 'on'],
    ...(status.unencryptedBlobs
      ? [['Not encrypted', needsCare(status.unencryptedBlobs, 'mailkeep encrypt rewrites them')] as [string, Line]]
      : []),
    ['Audit entries', formatNumber(status.auditEntries)],
    ...status.sinks.map(({ name, lag, error }): [string, Line] => [
      `Lag of ${name}`,
      needsCare(lag, error ?? 'a worker delivers them'),
    ]),
  ]);
}

function fileStates({ files, reused }: Status['extraction']): string {
  const parts = Object.entries({ ...files, reused }).filter(([, number]) => number > 0);
  return parts.map(([state, number]) => `${formatNumber(number)} ${state.replace('_', ' ')}`).join(', ') || '0';
}

function sourceTable(sources: Source[], width: number | undefined): Line[] {
  if (sources.length === 0) return [];
  const columns = ['SOURCE', 'PROVIDER', 'STATUS', 'LAST RUN (UTC)'].map((title) => ({ title }));
  const rows = sources.map(({ name, provider, status, lastSyncStartedAt: time }) => [
    name,
    provider,
    status,
    time ? formatTime(time) : 'never',
  ]);
  const [heading = '', ...lines] = table(columns, rows, width);
  // On a line of its own, since it may be an error that must not be cut.
  const result = ({ lastSyncStatusMessage: text }: Source): Line[] => (text ? [styled('dim', `  ${text}`)] : []);
  return ['', heading, ...sources.flatMap((source, i) => [lines[i] ?? '', ...result(source)])];
}

async function allSkipped({ setup, signal }: Context, sources: Sources, list: Source[]): Promise<SourcedItem[]> {
  const items: SourcedItem[] = [];
  for (const { id } of list) {
    let cursor: string | null = null;
    do {
      signal.throwIfAborted();
      const page = await sources.skipped(id, { cursor, limit: setup.limits.maxPageSize });
      for (const item of page.items) items.push({ ...item, sourceId: id });
      cursor = page.nextCursor;
    } while (cursor);
  }
  return items.sort((a, b) => b.kind.localeCompare(a.kind) || a.key.localeCompare(b.key));
}

function skippedList(items: SkippedItem[]): Line[] {
  if (items.length === 0) return ['Nothing was excluded or failed.'];
  return items.map((item) => [
    styled(item.kind === 'failed' ? 'bad' : 'dim', item.kind.padEnd(10)),
    describeItem(item),
  ]);
}
