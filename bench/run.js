// Runs the benchmarks that are named, or all. See docs/performance.md.
import { withWorkFolder } from './measure.js';

const PARTS = ['import', 'scale', 'office', 'clients', 'serve', 'imap', 'retention', 'audit', 'start', 'semantic'];
const BY_DEFAULT = PARTS.slice(0, 4);

const chosen = process.argv.length > 2 ? process.argv.slice(2) : BY_DEFAULT;
if (!chosen.every((part) => PARTS.includes(part))) {
  console.error(`The benchmarks are ${PARTS.join(', ')}.`);
  process.exit(2);
}
for (const part of chosen) {
  console.log(`\n# ${part}`);
  await withWorkFolder((await import(`./${part}.js`)).default);
}
