import { once } from 'node:events';
import { createWriteStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import type { AuditExportOptions, ChainVerification, Checkpoint } from '@mailkeep/core';
import { Command, Option } from 'commander';
import { nonBlank } from '../arguments.js';
import { type CommandFactory, type Context, examples, type Outcome } from '../command.js';
import { CliError, codeOf, messageOf } from '../errors.js';
import { entriesIn, readJson } from '../host/read-files.js';
import { withArchive } from '../host/with-archive.js';
import { formatNumber } from '../output/format.js';
import { withProgress } from '../output/progress.js';

type ExportFlags = AuditExportOptions & { out?: string };

interface VerifyFlags {
  publicKey?: string;
  checkpoint?: string;
  fromSink?: boolean;
}

export const auditCommand: CommandFactory = (perform) =>
  new Command('audit')
    .description('export and verify the audit chain')
    .addCommand(
      new Command('export')
        .summary('write the audit entries')
        .description(
          'Writes the entries, oldest first. As jsonl or json without a filter, they can be verified offline.',
        )
        .addOption(
          new Option('--format <format>', 'the format')
            .choices(['jsonl', 'json', 'csv', 'cef', 'leef'])
            .default('jsonl'),
        )
        .option('--out <path>', 'a new file; default: standard output', nonBlank)
        .option('--start-date <day>', 'from this day or ISO time on', nonBlank)
        .option('--end-date <day>', 'up to and including this one', nonBlank)
        .option('--actor <name>', 'only of this actor', nonBlank)
        .option('--action-type <type>', 'only such as READ or DELETE', nonBlank)
        .option('--target-type <type>', 'only such as ArchivedEmail', nonBlank)
        .option('--target-id <id>', 'only about this one', nonBlank)
        .addOption(new Option('--result <result>', 'only with this result').choices(['success', 'failure', 'denied']))
        .addHelpText('after', examples('audit export --out audit.jsonl', 'audit export --format csv --result denied'))
        .action((flags: ExportFlags) => perform((context) => exportEntries(context, flags))),
    )
    .addCommand(
      new Command('checkpoint').description('print the signed head of the chain, with the public key').action(() =>
        perform(async (context) => {
          const json = await withArchive(context, ({ audit }) => audit.checkpoint());
          return { json, lines: () => [JSON.stringify(json)] };
        }),
      ),
    )
    .addCommand(
      new Command('verify')
        .summary("check the archive's chain, or an export of it")
        .description("Checks the archive's chain. Given files, it checks those instead, and needs no archive.")
        .argument('[files...]', 'an export as jsonl or json, or the files of a sink in their order')
        .option('--public-key <hex>', "for files; default: the checkpoint's", nonBlank)
        .option('--checkpoint <file>', 'an earlier checkpoint', nonBlank)
        .option(
          '--from-sink',
          'the files hold repeats and other tenants than --tenant, and need not end with a checkpoint',
        )
        .addHelpText(
          'after',
          examples('audit verify --checkpoint monday.json', 'audit verify audit.jsonl --public-key 3d4017…'),
        )
        .action((files: string[], flags: VerifyFlags) => perform((context) => verify(context, files, flags))),
    );

function exportEntries(context: Context, { out, ...options }: ExportFlags): Promise<Outcome> {
  const { output, signal } = context;
  if (out === undefined && output.isJson && options.format !== 'json' && options.format !== 'jsonl') {
    throw new CliError('USAGE', 'With --json, standard output is JSON. Give --out, or leave --json out.');
  }
  return withArchive(context, async ({ audit }) => {
    if (out === undefined) {
      await output.stdout.text(await audit.export(output.isJson ? { ...options, format: 'json' } : options), signal);
      return { json: undefined, lines: () => [] };
    }
    const file = createWriteStream(out, { flags: 'wx', mode: 0o600 });
    await once(file, 'open').catch((error: unknown) =>
      Promise.reject(new CliError('CONFLICT', `Cannot create ${out}: ${messageOf(error)}`)),
    );
    try {
      await pipeline(await audit.export(options), file, { signal });
    } catch (error) {
      file.destroy();
      await rm(out, { force: true });
      signal.throwIfAborted();
      if (codeOf(error) === 'ENOSPC') throw new CliError('DISK_FULL', `The disk is full, so ${out} was not written.`);
      throw error;
    }
    return { json: { out, bytes: file.bytesWritten }, lines: () => [`Wrote ${out}.`] };
  });
}

async function verify(context: Context, files: string[], flags: VerifyFlags): Promise<Outcome> {
  const checkpoint = flags.checkpoint === undefined ? undefined : ((await readJson(flags.checkpoint)) as Checkpoint);
  const { publicKey = checkpoint?.publicKey, fromSink: isFromSink } = flags;
  let result: ChainVerification;
  if (files.length === 0) {
    if (flags.publicKey || isFromSink)
      throw new CliError('USAGE', '--public-key and --from-sink are for files. Name them.');
    result = await withArchive(context, ({ audit }) =>
      withProgress(context, 'Verifying', (monitor) => audit.verify({ ...monitor, checkpoint })),
    );
  } else {
    if (publicKey === undefined)
      throw new CliError('USAGE', 'Give --public-key or --checkpoint, from somewhere else than the files.');
    const { verifyAuditExport } = await import('@mailkeep/core');
    const tenantId = isFromSink ? context.setup.tenant : undefined;
    result = await verifyAuditExport(entriesIn(files, context.signal), { publicKey, checkpoint, isFromSink, tenantId });
  }
  const signed =
    result.signedUpTo > 0
      ? `A signature vouches for the first ${formatNumber(result.signedUpTo)}.`
      : 'No signature vouches for them.';
  return {
    json: result,
    lines: () => (result.ok ? [`${result.message} ${signed}`] : []),
    failures: result.ok ? [] : [{ message: result.message }],
  };
}
