import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const PACKAGES = join(import.meta.dirname, '../packages');

/** Each workspace: its folder's name, its path and its package.json. */
export function packagesIn(folder = PACKAGES) {
  return readdirSync(folder).map((name) => {
    const dir = join(folder, name);
    return { name, dir, manifest: JSON.parse(readFileSync(join(dir, 'package.json'), 'utf8')) };
  });
}

export const packages = packagesIn();
