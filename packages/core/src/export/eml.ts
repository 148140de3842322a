import { mkdir, readdir, rm, utimes, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { MANIFEST_NAME, pathOf } from './file-names.js';
import { type Target, taken } from './target.js';

export async function emlTarget(out: string): Promise<Target> {
  const created = await mkdir(out, { recursive: true }).catch((cause: NodeJS.ErrnoException) => {
    throw cause.code === 'EEXIST' ? taken(out, cause) : cause;
  });
  if ((await readdir(out)).length > 0) throw taken(out);
  const folders = new Set<string>();
  const mailboxes = new Set<string>();
  return {
    manifestPath: join(out, MANIFEST_NAME),
    async add(message, original) {
      const path = pathOf(message);
      const file = join(out, path);
      mailboxes.add(path.slice(0, path.indexOf('/')));
      if (!folders.has(dirname(file))) await mkdir(dirname(file), { recursive: true });
      folders.add(dirname(file));
      await writeFile(file, original, { flag: 'wx' });
      await utimes(file, new Date(message.sentAt), new Date(message.sentAt));
      return { path };
    },
    finish: async () => {},
    async discard() {
      const paths = created ? [out] : [...mailboxes].map((name) => join(out, name));
      for (const path of paths) await rm(path, { recursive: true, force: true });
    },
  };
}
