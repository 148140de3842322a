import type { RetentionRun, TaskOptions, TenantArchive } from '@mailkeep/core';
import { Command } from 'commander';
import { type CommandFactory, type Context, examples, type Outcome } from '../command.js';
import { ifInterrupted } from '../host/signals.js';
import { withArchive } from '../host/with-archive.js';
import { count, formatNumber } from '../output/format.js';
import { withProgress } from '../output/progress.js';
import { fields } from '../output/table.js';

export const retentionCommand: CommandFactory = (perform) =>
  new Command('retention')
    .description('delete the mail that has expired')
    .addCommand(
      new Command('run')
        .summary('apply the policies and labels now')
        .description('Deletes, for good, the mail whose period has ended and that no legal hold protects.')
        .option('--dry-run', 'delete nothing, and write the report')
        .addHelpText('after', examples('retention run --dry-run', 'retention run --tenant acme'))
        .action(({ dryRun }: { dryRun?: boolean }) =>
          perform((context) => attend(context, ({ retention }, options) => retention.run({ ...options, dryRun }))),
        ),
    )
    .addCommand(
      new Command('approve')
        .description('let a run that awaits approval delete what its report lists')
        .argument('<run>', 'the id of the run')
        .action((id: string) =>
          perform((context) =>
            attend(context, ({ retention }, options) => retention.approve(id, { ...options, wait: true })),
          ),
        ),
    )
    .addCommand(
      new Command('cancel')
        .description('end a run that awaits approval or is under way')
        .argument('<run>', 'the id of the run')
        .action((id: string) =>
          perform(async (context) => {
            const json = await withArchive(context, ({ retention }) => retention.cancel(id));
            return { json, lines: () => ['The run is cancelled.'] };
          }),
        ),
    )
    .addCommand(
      new Command('report')
        .description('print the report of a run, as CSV or with --json as JSON')
        .argument('<run>', 'the id of the run')
        .action((id: string) => perform((context) => printReport(context, id))),
    );

async function attend(
  context: Context,
  start: (archive: TenantArchive, options: TaskOptions<RetentionRun>) => Promise<RetentionRun>,
): Promise<Outcome> {
  const run = await withArchive(context, (archive) =>
    withProgress(context, 'Retention', async ({ onProgress, signal }) => {
      const report = ({ evaluated, deleted, progress }: RetentionRun): void =>
        onProgress({ done: evaluated + deleted, total: (evaluated + deleted) / (progress || 1) });
      const ended = await start(archive, { signal, onProgress: report });
      if (!ended.dryRun)
        await archive
          .purge()
          .catch(({ message }: Error) => context.output.warn(`The purge is not finished: ${message}`));
      return ended;
    }),
  ).catch(ifInterrupted('What was deleted is on record. The next run does the rest.'));

  const { id, status, dryRun, errors } = run;
  if (status === 'awaiting_approval')
    context.output.warn(`The run waits for approval: mailkeep retention approve ${id}`);
  const counts = {
    Evaluated: run.evaluated,
    Expired: run.expired,
    Held: run.held,
    Vetoed: run.vetoed,
    Deleted: run.deleted,
  };
  return {
    json: run,
    lines: () => [
      ...fields(Object.entries(counts).map(([name, value]) => [name, formatNumber(value)])),
      `${dryRun ? 'This was a dry run. ' : ''}The report: mailkeep retention report ${id}`,
    ],
    failures: [
      ...(errors > 0
        ? [{ message: `${count(errors, 'message')} could not be judged, and stayed. The report says why.` }]
        : []),
      ...(status === 'cancelled' ? [{ message: 'The run was cancelled.' }] : []),
    ],
  };
}

function printReport(context: Context, id: string): Promise<Outcome> {
  const { output, signal } = context;
  return withArchive(context, async ({ retention }) => {
    if (output.isJson) return { json: await retention.report(id), lines: () => [] };
    await output.stdout.text(await retention.reportStream(id, 'csv'), signal);
    return { json: null, lines: () => [] };
  });
}
