import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

/** Runs a program in the checkout, on this terminal unless `options.stdio` says otherwise. */
export function run(command, args, options = {}) {
  const result = spawnSync(command, args, { cwd: root, stdio: 'inherit', encoding: 'utf8', ...options });
  if (result.error) stop(`Could not run ${command}: ${result.error.message}`);
  if (result.signal) stop(`Stopped by ${result.signal}.`);
  return result;
}

/** Runs npm, and ends this script if it fails. */
export function npm(...args) {
  // Its output is progress, so it goes to standard error.
  const options = { stdio: ['inherit', 2, 2], env: { ...process.env, TURBO_TELEMETRY_DISABLED: '1' } };
  const cli = process.env.npm_execpath;
  // On Windows npm is a batch file, which only a shell can run.
  const { status } = cli?.endsWith('npm-cli.js')
    ? run(process.execPath, [cli, ...args], options)
    : run(`npm ${args.join(' ')}`, [], { ...options, shell: true });
  if (status !== 0) stop(`npm ${args.join(' ')} failed. Mend what it reports above, and try again.`);
}

export function stop(message) {
  console.error(message);
  process.exit(1);
}
