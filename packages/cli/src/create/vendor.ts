import { existsSync } from 'node:fs';
import { cp, readFile, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { CliError } from '../errors.js';

type Ranges = Record<string, string>;

export interface Manifest {
  name: string;
  version: string;
  dependencies?: Ranges;
  devDependencies?: Ranges;
  peerDependencies?: Ranges;
  peerDependenciesMeta?: Record<string, { optional?: boolean }>;
  scripts?: Record<string, string>;
}

const SCOPE = '@mailkeep/';

/** Relative to the created package. */
export function vendorPath(name: string): string {
  return `vendor/${name.slice(SCOPE.length)}`;
}

/** Copies these packages, and those of ours that they need, since no registry has them. */
export async function vendor(target: string, names: string[]): Promise<Map<string, Manifest>> {
  const copied = new Map<string, Manifest>();
  const wanted = new Set(names);
  for (const name of wanted) {
    const from = folderOf(name);
    const to = join(target, vendorPath(name));
    const whole: Manifest = JSON.parse(await readFile(join(from, 'package.json'), 'utf8'));
    // npm would install a linked folder's development dependencies too.
    const { devDependencies: _tools, scripts: _scripts, ...manifest } = whole;
    for (const path of ['dist', 'LICENSE']) await cp(join(from, path), join(to, path), { recursive: true });
    await writeFile(join(to, 'package.json'), `${JSON.stringify(manifest, null, 2)}\n`);
    copied.set(name, manifest);
    for (const needed of needsOf(manifest)) if (needed.startsWith(SCOPE)) wanted.add(needed);
  }
  return copied;
}

function needsOf({ dependencies, peerDependencies, peerDependenciesMeta }: Manifest): string[] {
  const peers = Object.keys(peerDependencies ?? {}).filter((name) => !peerDependenciesMeta?.[name]?.optional);
  return [...Object.keys(dependencies ?? {}), ...peers];
}

/** The packages do not export their package.json, so it cannot be resolved. */
function folderOf(name: string): string {
  const places = createRequire(import.meta.url).resolve.paths(name) ?? [];
  const folder = places.map((place) => join(place, name)).find((each) => existsSync(join(each, 'dist')));
  if (folder) return folder;
  throw new CliError('NOT_FOUND', `${name} is not installed beside the command, or is not built.`);
}
