import { mkdir, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { CliError, codeOf } from '../errors.js';
import { manifestOf } from './manifest.js';
import type { Kind, Names } from './names.js';
import { vendor } from './vendor.js';

/** As seen from dist/. Their names end in .txt, so that no tool takes them for this package's own code. */
const TEMPLATES = fileURLToPath(new URL('../templates', import.meta.url));

/** Writes the package into a new folder, and gives its path. After an error no folder is left. */
export async function writePackage(kind: Kind, names: Names): Promise<string> {
  const target = resolve(names.package);
  await mkdir(target).catch((error: unknown) => {
    if (codeOf(error) !== 'EEXIST') throw error;
    throw new CliError('CONFLICT', `${target} exists already. Choose another name, or move it away.`);
  });
  try {
    for (const set of ['common', kind]) await fillIn(join(TEMPLATES, set), target, names);
    const vendored = await vendor(target, ['@mailkeep/core', '@mailkeep/testkit']);
    await writeFile(join(target, 'package.json'), `${JSON.stringify(manifestOf(kind, names, vendored), null, 2)}\n`);
  } catch (error) {
    await rm(target, { recursive: true, force: true });
    throw error;
  }
  return target;
}

async function fillIn(templates: string, target: string, names: Names): Promise<void> {
  for (const file of await readdir(templates, { recursive: true })) {
    if (!file.endsWith('.txt')) continue;
    let text = await readFile(join(templates, file), 'utf8');
    for (const [key, value] of Object.entries(names)) text = text.replaceAll(`{{${key}}}`, value);
    // npm packs no file named .gitignore.
    const path = join(target, file.replace(/\.txt$/, '').replace(/^gitignore$/, '.gitignore'));
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, text);
  }
}
