import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { onTestFinished } from 'vitest';

const pathOf = (name) => join(import.meta.dirname, '../../examples', name);

/** Runs an example, which must succeed and end by itself, and gives the lines that it prints. */
export async function run(name, env = {}) {
  const { stdout } = await promisify(execFile)(process.execPath, [pathOf(name)], { env: { ...process.env, ...env } });
  return stdout.trimEnd().split('\n');
}

/** Starts an example that listens. `stop` gives its exit code. */
export async function serve(name) {
  const child = spawn(process.execPath, [pathOf(name)], {
    env: { ...process.env, PORT: '0' },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exit = once(child, 'exit');
  const stop = async () => {
    child.kill();
    return (await exit)[0];
  };
  onTestFinished(stop);
  let output = '';
  for await (const chunk of child.stdout) {
    output += chunk;
    const url = /Listening at (\S+)\n/.exec(output)?.[1];
    if (url) return { url, output, stop };
  }
  throw new Error(`${name} ended without listening: ${output}`);
}
