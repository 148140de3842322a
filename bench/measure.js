import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir, totalmem } from 'node:os';
import { join } from 'node:path';

const MAILKEEP = join(import.meta.dirname, '../packages/cli/bin/mailkeep.js');

/** Runs a program to its end, and gives the wall time and what it wrote. */
export function timed(command, args, statuses = [0]) {
  const start = performance.now();
  const { status, error, output } = spawnSync(command, args, {
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
    encoding: 'utf8',
    maxBuffer: 1 << 30,
  });
  if (!statuses.includes(status))
    throw new Error(`${command} ${args.join(' ')} failed: ${error?.message ?? output[2]}`);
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

export const MAILBOX = 'pat@bench.invalid';

export function importInto(data, mail) {
  const run = mailkeep('import', mail.path, '--mailbox', MAILBOX, '--data', data);
  const { messages, unindexed } = mailkeep('status', '--data', data).result;
  check(run.result.stored === mail.messages && messages === mail.messages && unindexed === 0, {
    ...run.result,
    unindexed,
  });
  return run;
}

export function importRows(label, { messages, bytes }, { seconds, cpuSeconds, peakBytes, delayP99Ms }) {
  row(`${label}, ${messages.toLocaleString('en')} messages`, `${seconds.toFixed(1)} s`);
  row('  a second', (messages / seconds).toFixed(0), `${mb(bytes / seconds)} of ${mb(bytes)}`);
  row('  processor time', `${cpuSeconds.toFixed(1)} s`);
  row('  peak memory', mb(peakBytes), messages === 60_460 ? 'target: at most 600 MB' : '');
  row('  event-loop delay, 99th percentile', `${delayP99Ms.toFixed(1)} ms`, 'target: under 50 ms');
}

export function percentile(values, share) {
  return values.toSorted((a, b) => a - b)[Math.ceil((values.length * share) / 100) - 1];
}

/** Installs a peer where that is a matter of one command. */
export function needProgram(name, debianPackage) {
  const works = () => spawnSync(name, ['--version']).status === 0;
  if (!works() && process.getuid?.() === 0) {
    console.error(`Installing the Debian package ${debianPackage}.`);
    spawnSync('sh', ['-c', `apt-get update -qq && apt-get install -y -qq --no-install-recommends ${debianPackage}`], {
      stdio: 'ignore',
    });
  }
  if (!works()) throw new Error(`${name} is not installed (Debian: ${debianPackage}).`);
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
