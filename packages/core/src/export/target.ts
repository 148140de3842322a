import { type FileHandle, mkdir, open } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { JsonObject } from '../contracts/plugin.js';
import type { MessageRecord } from '../contracts/records.js';
import { MailkeepError } from '../errors.js';

/** One export format. */
export interface Target {
  /** Where the manifest is written while the export runs. */
  manifestPath: string;
  /** Gives what the manifest says about the message's place. */
  add(message: MessageRecord, original: Buffer): Promise<JsonObject>;
  /** Called once the manifest is complete. */
  finish(): Promise<void>;
  /** Removes what was written, so that a broken export cannot pass for a whole one. */
  discard(): Promise<void>;
}

/** An export never overwrites. */
export async function createFile(path: string): Promise<FileHandle> {
  await mkdir(dirname(path), { recursive: true });
  return open(path, 'wx').catch((cause: NodeJS.ErrnoException) => {
    throw cause.code === 'EEXIST' ? taken(path, cause) : cause;
  });
}

export function taken(path: string, cause?: unknown): MailkeepError {
  return new MailkeepError('CONFLICT', `${path} already exists. Choose another place, or remove it.`, { cause });
}
