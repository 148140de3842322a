import type { Outcome } from './command.js';
import { abortOnSignals } from './host/signals.js';
import { createOutput, type Output, redirectConsole } from './output/output.js';
import { parseCommandLine } from './program.js';
import { reportError } from './report-error.js';

/** Runs one command line, and gives its exit status once all output is written. */
export async function main(args: string[]): Promise<number> {
  // Not left to the parser, since its own errors are to be JSON too.
  const flags = args.includes('--') ? args.slice(0, args.indexOf('--')) : args;
  const output = createOutput(process, flags.includes('--json'));
  redirectConsole(output.stderr);
  const status = await catchingUncaught(run(args, output)).then(
    (outcome) => print(outcome, output),
    (error: unknown) => reportError(error, output),
  );
  const writeError = await output.stdout.flush();
  if (writeError) output.error(`Could not write to standard output: ${writeError.message}`);
  await output.stderr.flush();
  return writeError ? 1 : status;
}

async function run(args: string[], output: Output): Promise<Outcome> {
  const parsed = parseCommandLine(args, output);
  if ('outcome' in parsed) return parsed.outcome;
  const signal = abortOnSignals(output);
  // Loaded late, so that --help does not wait for the kernel.
  const { loadSetup } = await import('./host/setup.js');
  return parsed.task({ output, signal, setup: await loadSetup(parsed.globals, process.env) });
}

/** What a plugin throws outside any call is then reported like any other error: neutralised, and as JSON if asked. */
function catchingUncaught<T>(work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    process.once('uncaughtException', reject);
    work.then(resolve, reject).finally(() => process.off('uncaughtException', reject));
  });
}

function print({ json, lines, failures = [] }: Outcome, output: Output): number {
  if (!output.isJson) output.stdout.lines(lines());
  else if (json !== undefined) output.stdout.json(json);
  for (const { message, details } of failures) output.error(message, details);
  return failures.length > 0 ? 1 : 0;
}
