import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { packages } from '../packages.js';

/** Their AWS, Kafka and Redis clients would weigh on every install. */
const LEFT_OUT = ['queue-bullmq', 'sink-kafka', 'sink-s3', 'store-s3'];

/** The workspaces that the root package brings along. */
export const carried = packages.filter(({ name }) => !LEFT_OUT.includes(name));

/**
 * Copies them to where the root's entries find them by name. They stay whole packages, so their threads and assets
 * resolve as they do anywhere else.
 */
export function carry(dist) {
  for (const { dir, manifest } of carried) {
    const target = join(dist, 'node_modules', manifest.name);
    for (const path of [...manifest.files, 'README.md', 'LICENSE'])
      cpSync(join(dir, path), join(target, path), { recursive: true });
    const { scripts, devDependencies, files, ...shipped } = manifest;
    writeFileSync(join(target, 'package.json'), `${JSON.stringify(shipped, null, 2)}\n`);
  }
}
