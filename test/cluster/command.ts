import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';

export const BIN = join(import.meta.dirname, '../../packages/cli/bin/mailkeep.js');

/** Runs the command, which must succeed, and gives its result. */
export async function mailkeep(args, env = {}) {
  const options = { env: { ...process.env, ...env }, maxBuffer: 1 << 26 };
  return JSON.parse((await promisify(execFile)(process.execPath, [BIN, '--json', ...args], options)).stdout);
}
