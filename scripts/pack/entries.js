import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { root } from '../run.js';
import { carried } from './carried.js';

/** What follows `mailkeep/` in an import, and `@mailkeep/` in the import that it stands for. */
export const subpaths = carried.flatMap(({ name, manifest }) =>
  Object.keys(manifest.exports ?? {}).map((path) => posix.join(name, path)),
);

/** Makes `dist` hold the root package's thin entries and nothing else. In a clone they lead to the workspaces. */
export function writeEntries(dist) {
  const index = readFileSync(join(root, 'src/index.ts'), 'utf8').replace(/^\/\/.*\n/gm, '');
  const files = new Map([
    [join(dist, 'index.d.ts'), index],
    [join(dist, 'index.js'), index.replace(/^export type [^;]*;\n/gm, '')],
    [join(dist, 'cli.js'), "import '@mailkeep/cli/bin/mailkeep.js';\n"],
    ...subpaths.flatMap((path) =>
      ['.js', '.d.ts'].map((ending) => [join(dist, 'packages', path + ending), `export * from '@mailkeep/${path}';\n`]),
    ),
  ]);
  // Unchanged files are left alone, since a program may be loading them.
  for (const [path, text] of files) {
    mkdirSync(dirname(path), { recursive: true });
    if (!existsSync(path) || readFileSync(path, 'utf8') !== text) writeFileSync(path, text);
  }
  rmSync(join(dist, 'node_modules'), { recursive: true, force: true });
  for (const entry of readdirSync(dist, { recursive: true, withFileTypes: true })) {
    const path = join(entry.parentPath, entry.name);
    if (entry.isFile() && !files.has(path)) rmSync(path);
  }
}
