// Times opening an embedded archive and one search, from the start of the process.
import { join } from 'node:path';
import { buildMaildir } from './corpus.js';
import { CACHE, check, mailkeep, row, timed } from './measure.js';

const RUNS = 15;

const program = (dir, snippets) => `
  import { createArchive } from '@mailkeep/core';
  import { sqlite } from '@mailkeep/store-sqlite';
  const archive = await createArchive(sqlite({ dir: ${JSON.stringify(dir)} }));
  const { total } = await archive.search('linux kernel', { snippets: ${snippets} });
  console.log(total > 0 && performance.now());
  await archive.close();`;

function median(source) {
  const times = Array.from({ length: RUNS }, () =>
    Number(timed(process.execPath, ['--input-type=module', '-e', source]).stdout),
  );
  check(times.every(Number.isFinite), 'search');
  return `${times.sort((a, b) => a - b)[(RUNS - 1) / 2].toFixed(0)} ms`;
}

export default async function (work) {
  const dir = join(work, 'data');
  mailkeep('import', buildMaildir(CACHE, 1).path, '--data', dir);
  row('Node.js alone', median('console.log(performance.now())'));
  row('Open and search', median(program(dir, true)), 'under 500 ms');
  row('The same without snippets', median(program(dir, false)));
}
