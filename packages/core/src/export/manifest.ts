import { createHash } from 'node:crypto';
import type { JsonObject } from '../contracts/plugin.js';
import type { MessageFailure } from '../search/indexer.js';
import { Outlet } from './target.js';

export interface Manifest {
  add(entries: JsonObject[]): Promise<void>;
  /** Gives the SHA-256 of the file. */
  finish(failed: MessageFailure[]): Promise<string>;
  discard(): Promise<void>;
}

/** One JSON value, written as the export goes: a line for each message, and at the end those that failed. */
export async function createManifest(path: string, head: JsonObject): Promise<Manifest> {
  const file = await Outlet.file(path);
  const hash = createHash('sha256');
  let pending = `${JSON.stringify(head).slice(0, -1)},"messages":[`;
  let count = 0;
  const write = async (text: string): Promise<void> => {
    const bytes = Buffer.from(pending + text);
    pending = '';
    hash.update(bytes);
    await file.write(bytes);
  };
  return {
    add: (entries) => write(entries.map((entry) => `${count++ > 0 ? ',' : ''}\n${JSON.stringify(entry)}`).join('')),
    async finish(failed) {
      await write(`\n],"failed":${JSON.stringify(failed)}}\n`);
      await file.end();
      return hash.digest('hex');
    },
    discard: () => file.discard(),
  };
}
