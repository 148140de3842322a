import { copyFileSync, mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './run.js';

const CORPUS = join(root, 'node_modules', '@stdlib', 'datasets-spam-assassin', 'data');
const HAM = ['easy-ham-1', 'easy-ham-2', 'hard-ham-1'];

/**
 * Copies the ham of the SpamAssassin corpus into a folder of its own. In the package each message lies beside a JSON
 * file, and their 4,150 paths would not fit on a command line.
 */
export function copySample(target) {
  for (const folder of HAM) {
    mkdirSync(join(target, folder), { recursive: true });
    for (const name of readdirSync(join(CORPUS, folder)).filter((file) => file.endsWith('.txt'))) {
      copyFileSync(join(CORPUS, folder, name), join(target, folder, name.replace(/\.txt$/, '.eml')));
    }
  }
}
