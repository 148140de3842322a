import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir, totalmem } from 'node:os';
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

/** The arguments of Node.js that run the command with the probe. */
export function probed(...args) {
  return ['--require', join(import.meta.dirname, 'probe.cjs'), MAILKEEP, '--json', ...args];
}

export function mailkeep(...args) {
  const { seconds, stdout, probe } = timed(process.execPath, probed(...args));
  return { seconds, result: JSON.parse(stdout), ...JSON.parse(probe) };
}

export function folderBytes(path) {
  const entries = readdirSync(path, { recursive: true }).map((name) => statSync(join(path, name)));
  return entries.reduce((sum, entry) => sum + (entry.isFile() ? entry.size : 0), 0);
}

export const CACHE = join(tmpdir(), 'mailkeep-bench');
export const mb = (bytes) => `${(bytes / 1e6).toFixed(1)} MB`;
export const row = (label, value, target = '') =>
  console.log(`${label.padEnd(44)}${value.padStart(12)}   ${target}`.trimEnd());

/** Names the machine, and runs a benchmark in a folder that is removed afterwards. */
export async function withWorkFolder(benchmark) {
  console.log(
    `${cpus()[0]?.model}, ${availableParallelism()} cores, ${Math.round(totalmem() / 2 ** 30)} GiB, Node.js ${process.version}`,
  );
  mkdirSync(CACHE, { recursive: true });
  const work = mkdtempSync(join(CACHE, 'run-'));
  await benchmark(work).finally(() => rmSync(work, { recursive: true, force: true }));
}

export function check(isRight, what) {
  if (!isRight) throw new Error(`Wrong result: ${JSON.stringify(what)}`);
}
