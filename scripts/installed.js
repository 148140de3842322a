import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** Says why node_modules must be installed afresh, or gives `undefined` if it matches the lock file. */
export function installProblem(root) {
  if (!existsSync(join(root, 'node_modules'))) return 'node_modules is missing';
  // npm writes its record of what it installed last of all, after the install scripts.
  const installed = packagesIn(join(root, 'node_modules', '.package-lock.json'));
  if (!installed) return 'the last install did not finish';
  const locked = packagesIn(join(root, 'package-lock.json'));
  if (!locked) return 'package-lock.json cannot be read';
  for (const [path, wanted] of Object.entries(locked)) {
    const found = installed[path];
    // Workspaces are not installed, only linked; optional packages are mostly for other platforms.
    if (!path.includes('node_modules/') || (!found && wanted.optional)) continue;
    if (!found || !existsSync(join(root, path, 'package.json'))) return `${path} is missing`;
    const hashesDiffer = wanted.integrity && found.integrity && wanted.integrity !== found.integrity;
    if (found.version !== wanted.version || hashesDiffer) return `${path} does not match package-lock.json`;
  }
  return undefined;
}

function packagesIn(lockFile) {
  try {
    return JSON.parse(readFileSync(lockFile, 'utf8')).packages;
  } catch {
    return undefined;
  }
}
