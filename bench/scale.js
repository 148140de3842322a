// Ten times the mail: the import beside the smaller one, and then searches and the dashboard.
import { join } from 'node:path';
import { buildMaildir } from './corpus.js';
import { CACHE, importInto, importRows, row } from './measure.js';
import { searchRows } from './searches.js';

export default async function (work) {
  const [small, large] = [10, 100].map((copies) => {
    const maildir = buildMaildir(CACHE, copies);
    const run = importInto(join(work, `x${copies}`), maildir);
    importRows('Import', maildir, run);
    return { ...run, rate: maildir.messages / run.seconds };
  });
  const share = (name) => `${((100 * large[name]) / small[name]).toFixed(0)} %`;
  row('  rate against the smaller run', share('rate'), 'target: at least 75 %');
  row('  memory against the smaller run', share('peakBytes'), 'target: at most 125 %');
  await searchRows(join(work, 'x100'));
}
