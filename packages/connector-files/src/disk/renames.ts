import { isMissing } from '../causes.js';
import { uniqueName } from '../layout/maildir.js';
import { type DiskFile, type DiskPath, statOrError } from './disk-file.js';
import { childOf, listNames } from './names.js';
import { unpack } from './packed-names.js';

/** Follows Maildir entries that a mail client has moved to `cur` or given other flags since the walk. */
export class Renames {
  /** The latest listing of a `cur` folder, by unique name. */
  #listing?: { version: string; names: Map<string, string> };

  /** The file as it is now, under the key it had. One that is gone stays as it was, and fails when read. */
  async follow(file: DiskFile): Promise<DiskFile> {
    if (!isMissing(await statOrError(file.path))) return file;
    const oldPath = Buffer.from(file.path).toString('latin1');
    const [, maildir, oldName = ''] = /^(.*[\\/])(?:cur|new)[\\/]([^\\/]*)$/s.exec(oldPath) ?? [];
    if (maildir === undefined) return file;

    const cur = Buffer.from(`${maildir}cur`, 'latin1');
    const listed = (await this.#list(cur))?.get(uniqueName(oldName));
    if (listed === undefined) return file;
    const { path, name } = childOf({ path: cur, key: '' }, listed);
    const stats = await statOrError(path);
    if (stats instanceof Error) return file;
    return { ...file, path, name, size: stats.size, mtimeMs: stats.mtimeMs, error: undefined };
  }

  async #list(cur: DiskPath): Promise<Map<string, string> | undefined> {
    const stats = await statOrError(cur);
    if (stats instanceof Error) return undefined;
    const version = `${stats.dev}:${stats.ino}:${stats.mtimeMs}`;
    if (this.#listing?.version !== version) {
      const names = [...unpack(await listNames(cur, stats.size).catch(() => []))];
      this.#listing = { version, names: new Map(names.map((name) => [uniqueName(name), name])) };
    }
    return this.#listing.names;
  }
}
