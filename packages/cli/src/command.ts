import type { Command } from 'commander';
import type { Setup } from './host/setup.js';
import type { Line } from './output/line.js';
import type { Output } from './output/output.js';

/** Declares a command. Its action hands the work to `perform`, which runs it once the whole line is understood. */
export type CommandFactory = (perform: (task: Task) => void) => Command;

export type Task = (context: Context) => Promise<Outcome>;

export interface Context {
  output: Output;
  /** Aborts on Ctrl-C or SIGTERM. */
  signal: AbortSignal;
  setup: Setup;
}

/** Printed only after the archive has closed, so that a late error cannot add a second JSON value. */
export interface Outcome {
  /** `undefined` if the command has streamed its JSON itself. */
  json: unknown;
  lines(): Line[];
  /** Each goes to standard error, with or without `--json`, and makes the exit status 1. */
  failures?: Failure[];
}

export interface Failure {
  message: string;
  details?: Line[];
}

/** The end of a command's help. */
export function examples(...commands: string[]): string {
  return `\nExamples:\n${commands.map((command) => `  mailkeep ${command}`).join('\n')}`;
}
