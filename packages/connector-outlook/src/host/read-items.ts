import type { FormatFile, FormatItem } from '@mailkeep/connector-files';
import type { Options } from '../options.js';
import { type Contents, itemKey, messageOf } from '../protocol.js';
import type { ReaderPool } from './pool.js';

const BYTES_PER_TIMEOUT = 256 * 1024 * 1024;

/** The problems of a file and then its items. One that ends the reading process fails alone: another takes over. */
export async function* readItems(
  { path, size, skip, maxMessageBytes, signal }: FormatFile,
  pool: ReaderPool,
  { defaultCodePage, timeoutMs }: Options,
): AsyncGenerator<FormatItem> {
  let reader = pool.take();
  const openMs = timeoutMs * (1 + Math.floor(size / BYTES_PER_TIMEOUT));
  const open = (): Promise<Contents> =>
    reader.ask({ type: 'open', path, maxMessageBytes, defaultCodePage }, openMs, signal);
  try {
    const { problems, ids } = await open();
    yield* problems.slice(skip);
    let done = Math.max(0, skip - problems.length);
    for (const id of ids.subarray(done)) {
      if (!reader.isAlive) {
        reader = pool.take();
        await open();
      }
      const item = await reader.ask({ type: 'read', id }, timeoutMs, signal).catch((error: unknown): FormatItem => {
        signal.throwIfAborted();
        return { kind: 'failed', key: itemKey(id), reason: `Cannot be read: ${messageOf(error)}` };
      });
      yield { ...item, progress: ++done / ids.length };
    }
  } finally {
    await (reader.isAlive ? pool.giveBack(reader) : reader.end());
  }
}
