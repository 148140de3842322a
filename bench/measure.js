import { spawnSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

const MAILKEEP = join(import.meta.dirname, '../packages/cli/bin/mailkeep.js');

/** Runs a program to its end, and gives the wall time and what it wrote. */
export function timed(command, args) {
  const start = performance.now();
  const { status, error, output } = spawnSync(command, args, {
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
    encoding: 'utf8',
    maxBuffer: 1 << 30,
  });
  if (status !== 0) throw new Error(`${command} ${args.join(' ')} failed: ${error?.message ?? output[2]}`);
  return { seconds: (performance.now() - start) / 1000, stdout: output[1], probe: output[3] };
}

export function mailkeep(...args) {
  const { seconds, stdout, probe } = timed(process.execPath, [
    '--require',
    join(import.meta.dirname, 'probe.cjs'),
    MAILKEEP,
    '--json',
    ...args,
  ]);
  return { seconds, result: JSON.parse(stdout), ...JSON.parse(probe) };
}

export function folderBytes(path) {
  const entries = readdirSync(path, { recursive: true }).map((name) => statSync(join(path, name)));
  return entries.reduce((sum, entry) => sum + (entry.isFile() ? entry.size : 0), 0);
}
