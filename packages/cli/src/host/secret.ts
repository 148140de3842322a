import { randomBytes } from 'node:crypto';
import { link, mkdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { flushFolder, savedText } from '@mailkeep/core/plugin';
import { CliError, codeOf, messageOf } from '../errors.js';

const MIN_LENGTH = 16;

export function secretFromEnv({ MAILKEEP_SECRET: secret }: NodeJS.ProcessEnv): string | undefined {
  if (!secret || secret.length >= MIN_LENGTH) return secret || undefined;
  throw new CliError('INVALID_INPUT', `MAILKEEP_SECRET needs at least ${MIN_LENGTH} characters. Use 32 random bytes.`);
}

export async function readSecret(dir: string): Promise<string | undefined> {
  const path = join(dir, 'secret');
  const text = await readFile(path)
    .then(savedText)
    .catch((error: unknown) => {
      if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return undefined;
      throw new CliError('STORAGE_FAILED', `Cannot read the secret: ${messageOf(error)}`);
    });
  if (text === undefined || text.trim().length >= MIN_LENGTH) return text?.trim();
  throw new CliError('DAMAGED', `${path} holds no secret. Restore it from a backup, or set MAILKEEP_SECRET.`);
}

/** Of two processes that create it at once, the first wins. */
export async function readOrCreateSecret(dir: string): Promise<string | undefined> {
  const existing = await readSecret(dir);
  if (existing) return existing;
  await writeSecret(dir, randomBytes(32).toString('base64url'), (draft, path) =>
    link(draft, path).catch((error: unknown) => {
      if (codeOf(error) !== 'EEXIST') throw error;
    }),
  );
  return readSecret(dir);
}

export function replaceSecret(dir: string, secret: string): Promise<void> {
  return writeSecret(dir, secret, rename);
}

/** The file is written aside and then put in place, so it appears whole or not at all. */
async function writeSecret(
  dir: string,
  secret: string,
  place: (draft: string, path: string) => Promise<void>,
): Promise<void> {
  await mkdir(dir, { recursive: true, mode: 0o700 }).catch((error: unknown) => {
    throw new CliError('STORAGE_FAILED', `Cannot create the data folder: ${messageOf(error)}`);
  });
  const draft = join(dir, `secret.${randomBytes(8).toString('hex')}.tmp`);
  try {
    await writeFile(draft, `${secret}\n`, { flag: 'wx', mode: 0o600, flush: true });
    await place(draft, join(dir, 'secret'));
    await flushFolder(dir);
  } catch (error) {
    const advice = 'Choose another folder, or set MAILKEEP_SECRET.';
    throw new CliError('STORAGE_FAILED', `Cannot create a secret in ${dir}: ${messageOf(error)}. ${advice}`);
  } finally {
    await rm(draft, { force: true });
  }
}
