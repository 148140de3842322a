import { createWriteStream } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { Options } from '../options.js';
import type { Pace } from '../pace.js';

interface Spooled {
  path: string;
  size: number;
  remove(): Promise<void>;
}

/** Copies a stream to a temporary file that only this user can read. */
export async function spool(
  chunks: AsyncIterable<Buffer>,
  { tempDir = tmpdir(), maxTempBytes }: Options,
  pace: Pace,
): Promise<Spooled> {
  const folder = await mkdtemp(join(tempDir, 'mailkeep-unpack-')).catch((cause: unknown) => {
    throw new Error(`it cannot be unpacked to ${tempDir}; set tempDir to a folder that can be written`, { cause });
  });
  const copy = { path: join(folder, 'file'), size: 0, remove: () => rm(folder, { recursive: true, force: true }) };
  async function* counted(): AsyncGenerator<Buffer> {
    for await (const chunk of chunks) {
      copy.size += chunk.length;
      if (copy.size > maxTempBytes) throw new Error(`it unpacks to more than the limit of ${maxTempBytes} bytes`);
      await pace();
      yield chunk;
    }
  }
  try {
    await pipeline(counted(), createWriteStream(copy.path, { mode: 0o600 }));
    return copy;
  } catch (error) {
    await copy.remove();
    throw error;
  }
}
