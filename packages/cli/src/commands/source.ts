import type { Source, SourceSelection, Sources } from '@mailkeep/core';
import { Command, InvalidArgumentError } from 'commander';
import { nameUpTo, nonBlank } from '../arguments.js';
import { type CommandFactory, type Context, examples, type Outcome } from '../command.js';
import { withArchive } from '../host/with-archive.js';
import { table } from '../output/table.js';
import { askConsent } from '../source/consent.js';
import { findSource } from '../source/find.js';
import { readSettings } from '../source/settings-file.js';

interface Flags extends SourceSelection {
  provider: string;
  settings?: string;
  schedule?: string;
}

const collect = (value: string, before: string[] = []): string[] => [...before, nonBlank(value)];

function whole(text: string): number {
  if (!/^\d{1,5}$/.test(text)) throw new InvalidArgumentError('Expected a whole number.');
  return Number(text);
}

function withPlan(command: Command): Command {
  return command
    .option('--settings <file>', "the provider's settings as JSON; - for standard input", nonBlank)
    .option('--schedule <cron>', 'when serve and worker read it, in UTC, or "none"', nonBlank)
    .option('--include-folders <path>', 'only this folder and those below; may be repeated, and takes *', collect)
    .option('--exclude-folders <path>', 'not this folder', collect)
    .option('--include-mailboxes <address>', 'only this mailbox', collect)
    .option('--exclude-mailboxes <address>', 'not this mailbox', collect)
    .option('--min-age-days <n>', 'leave mail until it is this old', whole);
}

async function planOf({
  settings,
  schedule,
  provider: _,
  ...selection
}: Flags): Promise<{ providerConfig?: Record<string, unknown>; schedule?: string | null; selection: SourceSelection }> {
  return {
    providerConfig: settings === undefined ? undefined : await readSettings(settings),
    schedule: schedule === 'none' ? null : schedule,
    selection,
  };
}

function shown(source: Source): Outcome {
  const next =
    source.status === 'pending_auth' ? 'It needs consent: mailkeep source consent' : 'To read it now: mailkeep sync';
  return {
    json: source,
    lines: () => [
      `The source "${source.name}" is ${source.status}.`,
      ...(source.status === 'paused' ? [] : [`${next} ${JSON.stringify(source.name)}`]),
    ],
  };
}

function change(
  context: Context,
  name: string,
  work: (sources: Sources, source: Source) => Promise<Source>,
): Promise<Outcome> {
  return withArchive(context, async ({ sources }) => shown(await work(sources, await findSource(sources, name))));
}

export const sourceCommand: CommandFactory = (perform) => {
  const about = (verb: string, description: string): Command =>
    new Command(verb).description(description).argument('<source>', 'its name or id');
  const switching = (verb: string, description: string, status: 'active' | 'paused'): Command =>
    about(verb, description).action((name: string) =>
      perform((context) => change(context, name, (sources, { id }) => sources.update(id, { status }))),
    );
  return new Command('source')
    .description('add, list and change the servers that mail comes from')
    .addCommand(
      withPlan(new Command('add').description('test the connection and add a source; fetches nothing'))
        .argument('<name>', 'a name of your own', nameUpTo(255))
        .requiredOption(
          '--provider <name>',
          'required: generic_imap, pop3, google_workspace, microsoft_365, or one of --config',
          nonBlank,
        )
        .addHelpText(
          'after',
          examples('source add Billing --provider generic_imap --settings billing.json --exclude-folders Spam'),
        )
        .action((name: string, flags: Flags) =>
          perform(async (context) => {
            const source = { name, provider: flags.provider, ...(await planOf(flags)) };
            return shown(await withArchive(context, ({ sources }) => sources.create(source), { create: true }));
          }),
        ),
    )
    .addCommand(new Command('list').description('list the sources').action(() => perform(list)))
    .addCommand(
      withPlan(about('update', 'change its settings, schedule or selection')).action((name: string, flags: Flags) =>
        perform(async (context) => {
          const plan = await planOf(flags);
          return change(context, name, (sources, { id, selection }) =>
            sources.update(id, { ...plan, selection: { ...selection, ...plan.selection } }),
          );
        }),
      ),
    )
    .addCommand(
      about('consent', "let the account's owner allow access, by OAuth")
        .option('--port <n>', 'of the redirect URI http://localhost:PORT/; 0 for any', whole, 53_682)
        .action((name: string, { port }: { port: number }) =>
          perform((context) => change(context, name, (sources, { id }) => askConsent(context, sources, id, port))),
        ),
    )
    .addCommand(switching('pause', 'cancel its runs, and start no more', 'paused'))
    .addCommand(switching('resume', 'let it run again', 'active'));
};

async function list(context: Context): Promise<Outcome> {
  const all = await withArchive(context, ({ sources }) => sources.list());
  const columns = ['Name', 'Provider', 'Status', 'Schedule', 'Last success', 'Last run'].map((title) => ({ title }));
  const rows = all.map((source) => [
    source.name,
    source.provider,
    source.status,
    source.schedule ?? '',
    source.lastSuccessAt ?? '',
    source.lastSyncStatusMessage ?? '',
  ]);
  return {
    json: all,
    lines: () => (all.length > 0 ? table(columns, rows, context.output.stdout.width) : ['There are no sources.']),
  };
}
