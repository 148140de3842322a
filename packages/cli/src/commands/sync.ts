import type { RunCounts, Source, Sources, TenantArchive } from '@mailkeep/core';
import { Command } from 'commander';
import { type CommandFactory, type Context, examples, type Failure, type Outcome } from '../command.js';
import { CliError, messageOf } from '../errors.js';
import { ifInterrupted } from '../host/signals.js';
import { withArchive } from '../host/with-archive.js';
import { makeSearchable } from '../import/make-searchable.js';
import { runOutcome } from '../import/run-outcome.js';
import type { Line } from '../output/line.js';
import { withProgress } from '../output/progress.js';
import { findSource } from '../source/find.js';

export const syncCommand: CommandFactory = (perform) =>
  new Command('sync')
    .summary('archive what is new in the sources')
    .description('Reads one source, or each that is a server and is not paused, from where its last run stopped.')
    .argument('[source]', 'its name or id')
    .addHelpText('after', examples('sync', 'sync Billing'))
    .action((name: string | undefined) =>
      perform((context) =>
        withArchive(context, (archive) => sync(context, archive, name)).catch(
          ifInterrupted('What was archived so far stays, and the next sync carries on.'),
        ),
      ),
    );

async function servers(sources: Sources): Promise<Source[]> {
  const imports = new Set(
    (await sources.providers()).flatMap(({ provider, mode }) => (mode === 'import' ? provider : [])),
  );
  const found = (await sources.list()).filter(
    ({ provider, status }) =>
      !imports.has(provider) && !['direct', 'smtp_journaling'].includes(provider) && status !== 'paused',
  );
  if (found.length === 0) throw new CliError('NOT_FOUND', 'There is no source to read. mailkeep source add makes one.');
  return found;
}

async function sync(context: Context, archive: TenantArchive, name: string | undefined): Promise<Outcome> {
  const { sources } = archive;
  const chosen = name === undefined ? await servers(sources) : [await findSource(sources, name)];
  const total: RunCounts = { seen: 0, stored: 0, duplicates: 0, excluded: 0, failed: 0 };
  const lines: Line[] = [];
  const failures: Failure[] = [];
  for (const source of chosen) {
    try {
      const run = await withProgress(context, 'Syncing', (monitor) => sources.sync(source.id, monitor));
      const outcome = await runOutcome(sources, run, context.setup.limits.maxPageSize);
      for (const key of Object.keys(total) as (keyof RunCounts)[]) total[key] += run[key];
      const [summary = '', ...rest] = outcome.lines();
      lines.push([`${source.name}: `, summary], ...rest);
      failures.push(
        ...outcome.failures.map((failure) => ({ ...failure, message: `${source.name}: ${failure.message}` })),
      );
    } catch (error) {
      // One source that is down does not stop the others.
      if (context.signal.aborted || chosen.length === 1) throw error;
      failures.push({ message: `${source.name}: ${messageOf(error)}` });
    }
  }
  failures.push(...(await makeSearchable(context, archive)));
  return { json: total, lines: () => lines, failures };
}
