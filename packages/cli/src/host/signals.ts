import { CliError } from '../errors.js';
import type { Output } from '../output/output.js';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
/** Under npx one Ctrl-C arrives twice: from the terminal, and passed on by npm. */
const ECHO_MS = 100;

/** The first signal aborts the work, and a second ends the process at once. */
export function abortOnSignals(output: Output): AbortSignal {
  const controller = new AbortController();
  const onSignal = (): void => {
    if (controller.signal.aborted) return;
    if (output.stderr.isTerminal) output.stderr.lines(['Stopping. Press Ctrl-C again to stop at once.']);
    controller.abort(new CliError('INTERRUPTED', 'Interrupted.'));
    setTimeout(() => {
      for (const name of SIGNALS) process.off(name, onSignal);
    }, ECHO_MS).unref();
  };
  for (const name of SIGNALS) process.on(name, onSignal);
  return controller.signal;
}

/** For `catch`: tells the user what an interruption of this work leaves behind. */
export function ifInterrupted(advice: string): (error: unknown) => never {
  return (error) => {
    const isInterruption = error instanceof CliError && error.code === 'INTERRUPTED';
    throw isInterruption ? new CliError('INTERRUPTED', `Interrupted. ${advice}`) : error;
  };
}
