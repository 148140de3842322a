import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const BIN = fileURLToPath(new URL('../../bin/mailkeep.js', import.meta.url));
const AS_TERMINAL = fileURLToPath(new URL('as-terminal.cjs', import.meta.url));

interface RunOptions {
  env?: NodeJS.ProcessEnv;
  /** Makes the command take its pipes for a terminal. */
  asTerminal?: boolean;
}

interface Result {
  status: number | null;
  signal: string | null;
  bytes: Buffer;
  stdout: string;
  stderr: string;
  /** With `--json`; the run rejects unless standard output is exactly one JSON value. */
  json: ReturnType<typeof JSON.parse>;
}

/** A temporary folder in which the built command runs. */
export class Workspace {
  readonly dir = mkdtempSync(join(tmpdir(), 'mailkeep-cli-'));

  path(name: string): string {
    return join(this.dir, name);
  }

  write(files: Record<string, string | Buffer>): void {
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(this.path(name)), { recursive: true });
      writeFileSync(this.path(name), content);
    }
  }

  start(args: string[], { env, asTerminal }: RunOptions = {}): ChildProcessWithoutNullStreams {
    return spawn(process.execPath, [...(asTerminal ? ['--require', AS_TERMINAL] : []), BIN, ...args], {
      cwd: this.dir,
      env: { ...process.env, MAILKEEP_SECRET: undefined, NO_COLOR: undefined, TERM: 'xterm', ...env },
    });
  }

  /** A string is split at spaces. */
  run(args: string | string[], options?: RunOptions): Promise<Result> {
    return finish(this.start(typeof args === 'string' ? args.split(' ') : args, options));
  }

  remove(): void {
    rmSync(this.dir, { recursive: true, force: true });
  }
}

export async function finish(child: ChildProcessWithoutNullStreams): Promise<Result> {
  const [out, err]: [Buffer[], Buffer[]] = [[], []];
  child.stdout.on('data', (chunk: Buffer) => out.push(chunk));
  child.stderr.on('data', (chunk: Buffer) => err.push(chunk));
  const [status, signal] = await once(child, 'close');
  const bytes = Buffer.concat(out);
  return {
    status,
    signal,
    bytes,
    stdout: bytes.toString(),
    stderr: Buffer.concat(err).toString(),
    json: child.spawnargs.includes('--json') ? JSON.parse(bytes.toString()) : undefined,
  };
}
