import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const PACKAGES = join(import.meta.dirname, '../packages');

/** Each workspace: its folder's name, its path and its package.json. */
export const packages = readdirSync(PACKAGES).map((name) => {
  const dir = join(PACKAGES, name);
  return { name, dir, manifest: JSON.parse(readFileSync(join(dir, 'package.json'), 'utf8')) };
});
