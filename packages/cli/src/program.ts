import { Command, CommanderError } from 'commander';
import manifest from '../package.json' with { type: 'json' };
import { nameUpTo, nonBlank } from './arguments.js';
import { type CommandFactory, examples, type Outcome, type Task } from './command.js';
import { auditCommand } from './commands/audit.js';
import { backupCommand, copyCommand } from './commands/copy.js';
import { createCommand } from './commands/create.js';
import { encryptCommand } from './commands/encrypt.js';
import { exportCommand } from './commands/export.js';
import { extractCommand } from './commands/extract.js';
import { importCommand } from './commands/import.js';
import { keyCommand } from './commands/key.js';
import { reindexCommand } from './commands/reindex.js';
import { restoreCommand } from './commands/restore.js';
import { retentionCommand } from './commands/retention.js';
import { rotateSecretCommand } from './commands/rotate-secret.js';
import { searchCommand } from './commands/search.js';
import { serveCommand } from './commands/serve.js';
import { showCommand } from './commands/show.js';
import { similarCommand } from './commands/similar.js';
import { sourceCommand } from './commands/source.js';
import { statusCommand } from './commands/status.js';
import { syncCommand } from './commands/sync.js';
import { verifyCommand } from './commands/verify.js';
import { workerCommand } from './commands/worker.js';
import { CliError } from './errors.js';
import type { Globals } from './host/setup.js';
import { splitLines } from './output/neutralise.js';
import type { Output } from './output/output.js';

const COMMANDS: CommandFactory[] = [
  importCommand,
  sourceCommand,
  syncCommand,
  searchCommand,
  similarCommand,
  showCommand,
  exportCommand,
  restoreCommand,
  verifyCommand,
  statusCommand,
  reindexCommand,
  extractCommand,
  retentionCommand,
  auditCommand,
  serveCommand,
  keyCommand,
  workerCommand,
  backupCommand,
  copyCommand,
  encryptCommand,
  rotateSecretCommand,
  createCommand,
];

const EPILOGUE = `${examples(
  'import ~/Maildir takeout.zip --mailbox ada@example.com',
  `search 'from:example.com "purchase order" has:attachment'`,
  'export after:2024-01-01 --format zip --out 2024.zip',
  'search --help',
)}

Environment:
  MAILKEEP_SECRET  protects the keys (default: the data folder's "secret")
  NO_COLOR         turns off colour and emphasis

Exit status: 0 done, 1 something failed, 2 wrong usage.`;

/** Gives the work to do, or the finished outcome of `--help` or `--version`. Throws for wrong usage. */
export function parseCommandLine(
  args: string[],
  output: Output,
): { task: Task; globals: Globals } | { outcome: Outcome } {
  let task: Task | undefined;
  let text = '';
  const collect = (part: string): void => {
    text += part;
  };
  const program = createProgram().configureOutput({
    writeOut: collect,
    writeErr: collect,
    getOutHelpWidth: () => Math.min(output.stdout.width ?? 80, 100),
  });
  for (const factory of COMMANDS) {
    const command = factory((chosen) => {
      task = chosen;
    });
    program.addCommand(inherit(command, program));
  }
  try {
    program.parse(args, { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    text = text.trimEnd();
    if (error.exitCode !== 0) throw usageError(error, text, program);
    const json = error.code === 'commander.version' ? { version: text } : { help: text };
    return { outcome: { json, lines: () => splitLines(text) } };
  }
  if (!task) throw new Error('The command chose nothing to do.');
  return { task, globals: program.opts<Globals>() };
}

// No flag has a short form: -V would swallow the query -Viagra.
function createProgram(): Command {
  return new Command('mailkeep')
    .description('Archives email exactly as it came, finds it, and gives it back.')
    .option('--data <place>', "the archive's folder, or a postgres:// URL", nonBlank, './mailkeep-data')
    .option('--tenant <id>', 'the tenant to work on', nameUpTo(128), 'default')
    .option('--config <module>', 'a module that exports the options of createArchive', nonBlank)
    .option('--json', 'print one JSON value')
    .version(manifest.version, '--version', 'print the version')
    .helpOption('-h, --help', 'print help')
    .helpCommand('help [command]', 'print the help of a command')
    .addHelpText('after', EPILOGUE)
    .configureHelp({ showGlobalOptions: true })
    .exitOverride();
}

function inherit(command: Command, parent: Command): Command {
  command.copyInheritedSettings(parent);
  for (const child of command.commands) inherit(child, command);
  return command;
}

function usageError(error: CommanderError, help: string, program: Command): CliError {
  if (error.code === 'commander.help') return new CliError('USAGE', 'Name a command.', ['', ...splitLines(help)]);
  const message = error.message.replace(/^error: (.)/, (_, first: string) => first.toUpperCase()).replace('\n(', ' (');
  const name = program.commands.find((command) => command.name() === program.args[0])?.name();
  return new CliError('USAGE', message, [`See mailkeep ${name ? `${name} ` : ''}--help.`]);
}
