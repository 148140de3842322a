import { randomBytes } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { access, mkdir, readdir, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { type BlobStore, isMailkeepError, MailkeepError, parseOptions } from '@mailkeep/core';
import { flushFolder, forEachAtOnce } from '@mailkeep/core/plugin';
import { z } from 'zod';

const KEY = /^[a-z0-9-]{1,64}$/;
const DRAFTS = '.drafts';
/** What a volume gives that is not mounted, or whose server is away. */
const AWAY = new Set(['ENOENT', 'ESTALE', 'ENOTCONN', 'ETIMEDOUT']);
const AT_ONCE = 8;

/** Where `fsBlobs()` keeps the blobs as files. Every process of the archive must see that folder. */
export interface FsBlobsOptions {
  /** A folder for the blobs alone. It is made if it is missing. */
  dir: string;
}

/** Each blob is the file `DIR/ab/abc….blob`. It appears whole or not at all. */
export function fsBlobs(options: FsBlobsOptions): BlobStore {
  const root = resolve(parseOptions(z.strictObject({ dir: z.string().min(1) }), options, 'fsBlobs options').dir);
  const pathOf = (key: string): string => {
    if (!KEY.test(key)) throw new MailkeepError('INVALID_INPUT', `${JSON.stringify(key)} is not a blob key.`);
    return join(root, key.slice(0, 2), `${key}.blob`);
  };
  const explain = (cause: unknown): never => {
    if (isMailkeepError(cause)) throw cause;
    const { code, message } = cause as NodeJS.ErrnoException;
    const isFull = code === 'ENOSPC' || code === 'EDQUOT';
    throw new MailkeepError(
      isFull ? 'DISK_FULL' : AWAY.has(code ?? '') ? 'UNAVAILABLE' : 'STORAGE_FAILED',
      `Could not use the blobs in ${root}: ${message}`,
      {
        cause,
      },
    );
  };

  return {
    name: 'fs-blobs',
    async start() {
      try {
        const created = await mkdir(join(root, DRAFTS), { recursive: true, mode: 0o700 });
        for (let dir = root; created && dir.length >= dirname(created).length; dir = dirname(dir)) {
          await flushFolder(dir);
          if (dir === dirname(dir)) break;
        }
      } catch (error) {
        explain(error);
      }
    },

    async put(blobs) {
      const folders = [...new Set(blobs.map(({ key }) => dirname(pathOf(key))))];
      try {
        // Not recursive: a volume that has gone must not be replaced by a folder on its mount point.
        for (const folder of folders) await mkdir(folder, { mode: 0o700 }).catch(unless('EEXIST'));
        await forEachAtOnce(blobs, AT_ONCE, async ({ key, bytes }) => {
          const draft = join(root, DRAFTS, `${key}.${randomBytes(6).toString('hex')}`);
          try {
            await writeFile(draft, bytes, { flag: 'wx', mode: 0o600, flush: true });
            await rename(draft, pathOf(key));
          } catch (error) {
            await rm(draft, { force: true });
            throw error;
          }
        });
        // A file's name is durable only once its folder is flushed, and a new folder's once its parent is.
        await forEachAtOnce([...folders, root], AT_ONCE, flushFolder);
      } catch (error) {
        explain(error);
      }
      return {};
    },

    async *get(key) {
      try {
        yield* createReadStream(pathOf(key), { highWaterMark: 256 * 1024 });
      } catch (cause) {
        if ((cause as NodeJS.ErrnoException).code !== 'ENOENT') explain(cause);
        await access(join(root, DRAFTS)).catch(explain);
        throw new MailkeepError('BLOB_MISSING', `There is no file ${pathOf(key)}.`, { cause });
      }
    },

    async *list() {
      for (const entry of await readdir(root, { withFileTypes: true }).catch(explain)) {
        if (entry.isFile() || !KEY.test(entry.name) || entry.name.length > 2) continue;
        const names = await readdir(join(root, entry.name)).catch(explain);
        const keys = names.flatMap((name) => /^([a-z0-9-]+)\.blob$/.exec(name)?.[1] ?? []);
        if (keys.length > 0) yield keys;
      }
    },

    async delete(keys) {
      try {
        // A writer that crashed has left its draft, and its key is deleted by the next sweep.
        const doomed = new Set(keys);
        const drafts = (await readdir(join(root, DRAFTS))).filter((name) => doomed.has(name.split('.')[0] ?? ''));
        const paths = [...keys.map(pathOf), ...drafts.map((name) => join(root, DRAFTS, name))];
        await forEachAtOnce(paths, AT_ONCE, (path) => rm(path, { force: true }));
        await forEachAtOnce([...new Set(paths.map((path) => dirname(path)))], AT_ONCE, (dir) =>
          flushFolder(dir).catch(unless('ENOENT')),
        );
      } catch (error) {
        explain(error);
      }
      return { retained: [] };
    },
  };
}

function unless(code: string): (error: NodeJS.ErrnoException) => void {
  return (error) => {
    if (error.code !== code) throw error;
  };
}
