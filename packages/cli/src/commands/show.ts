import { text } from 'node:stream/consumers';
import type { Messages } from '@mailkeep/core';
import { Command, Option } from 'commander';
import { wholeNumberFrom } from '../arguments.js';
import { type CommandFactory, type Context, examples, type Outcome } from '../command.js';
import { CliError } from '../errors.js';
import { withArchive } from '../host/with-archive.js';
import { splitLines } from '../output/neutralise.js';
import { describeMessage } from '../show/describe-message.js';

interface Flags {
  raw?: boolean;
  attachment?: number;
}

const ALREADY_WRITTEN: Outcome = { json: null, lines: () => [] };

export const showCommand: CommandFactory = (perform) =>
  new Command('show')
    .summary('print a message, or write its original')
    .description('Prints the headers, text, attachments and thread of a message.')
    .argument('<id>', 'the id of a message, as search lists it')
    .addOption(new Option('--raw', 'write the original bytes').conflicts('attachment'))
    .option('--attachment <n>', 'write the bytes of this attachment, counted from 1', wholeNumberFrom(1))
    .addHelpText('after', examples('show ID', 'show ID --raw > message.eml', 'show ID --attachment 1 > invoice.pdf'))
    .action((id: string, flags: Flags) => perform((context) => show(context, id.trim().toLowerCase(), flags)));

async function show(context: Context, id: string, { raw, attachment }: Flags): Promise<Outcome> {
  const { isJson, stdout } = context.output;
  if (isJson && (raw || attachment)) {
    throw new CliError('USAGE', `${raw ? '--raw' : '--attachment'} writes bytes, so it cannot be used with --json.`);
  }
  if (attachment && stdout.isTerminal) {
    throw new CliError('USAGE', 'An attachment is not written to a terminal. Redirect it to a file with > FILE.');
  }
  return withArchive(context, async ({ messages }) => {
    if (raw) return showRaw(context, messages, id);
    if (attachment) {
      await stdout.bytes((await messages.attachment(id, String(attachment))).content, context.signal);
      return ALREADY_WRITTEN;
    }
    const email = await messages.get(id);
    return { json: email, lines: () => describeMessage(email, stdout.width) };
  });
}

async function showRaw({ output, signal }: Context, messages: Messages, id: string): Promise<Outcome> {
  const original = await messages.raw(id);
  if (output.stdout.isTerminal) {
    output.stdout.lines(splitLines(await text(original)));
    output.warn('On a terminal, control codes are replaced. Redirect to a file for the exact bytes.');
  } else {
    await output.stdout.bytes(original, signal);
  }
  return ALREADY_WRITTEN;
}
