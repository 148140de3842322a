import { CliError, messageOf } from './errors.js';
import { splitLines } from './output/neutralise.js';
import type { Output } from './output/output.js';

/** Prints what ended the command, and gives the exit status. */
export async function reportError(thrown: unknown, output: Output): Promise<number> {
  const { code, message, details } = thrown instanceof CliError ? thrown : await asCliError(thrown);
  if (output.isJson) output.stdout.json({ error: { code, message } });
  output.error(message, details);
  return code === 'USAGE' || code === 'INVALID_QUERY' ? 2 : 1;
}

async function asCliError(error: unknown): Promise<CliError> {
  // The error may be that the kernel cannot be loaded.
  const core = await import('@mailkeep/core').catch(() => undefined);
  if (core?.isMailkeepError(error)) return new CliError(error.code, error.message);
  const stack = splitLines((error instanceof Error && error.stack) || '');
  return new CliError(
    'INTERNAL',
    messageOf(error),
    stack.filter((line) => /^\s+at /.test(line)),
  );
}
