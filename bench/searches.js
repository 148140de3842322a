import { createArchive } from '@mailkeep/core';
import { sqlite } from '@mailkeep/store-sqlite';
import { check, MAILBOX, percentile, row } from './measure.js';

const ROUNDS = 10;

const MIX = {
  'rare words': ['penguin', 'umbrella', 'cathedral', 'asteroid', 'linux kernel', 'invoice'],
  'common words': ['the', 'email', 'list', 'free', 'linux', 'people time'],
  phrases: ['"mailing list"', '"click here"', '"red hat"', '"open source"', '"of the"'],
  prefixes: ['compu*', 'secur*', 'invest*', 'mort*'],
  senders: ['from:yahoo.com', 'from:hotmail.com', 'from:garym@canada.com', 'from:tom'],
  dates: ['after:2002-09-01 before:2002-10-01', 'before:2002-06-01', 'money after:2002-08-01 before:2002-08-08'],
  empty: [''],
};

export const QUERIES = Object.entries(MIX).flatMap(([kind, texts]) =>
  texts.map((text) => {
    const dates = text.replace(/after:(\S+) before:(\S+)/, 'date:$1..$2').replace(/before:(\S+)/, 'date:..$1');
    return { kind, text, forMu: dates };
  }),
);

async function ms(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

const inMs = (time) => `${time.toFixed(0)} ms`;

async function mixRows(label, handle, target) {
  const times = [];
  for (let round = 0; round < ROUNDS; round++) {
    for (const query of QUERIES) {
      const time = await ms(async () => {
        const { hits, total } = await handle.search(query.text, { limit: 20 });
        check(total > 0 && hits.length === Math.min(20, total), query.text);
      });
      times.push({ ...query, round, time });
    }
  }
  const at = (share, isMeant = () => true) =>
    percentile(
      times.filter(isMeant).map(({ time }) => time),
      share,
    );
  row(`${label}: median`, inMs(at(50)));
  row('  95th percentile', inMs(at(95)), `target: under ${target} ms`);
  row('  slowest of the first round', inMs(at(100, ({ round }) => round === 0)));
  for (const name of Object.keys(MIX)) {
    const medians = MIX[name].map((own) => at(50, ({ text }) => text === own).toFixed(0));
    row(`  ${name}`, `${medians.join(' ')} ms`);
  }
}

/** Opens the archive anew, so the first round finds nothing remembered. */
export async function searchRows(dir) {
  const archive = await createArchive(sqlite({ dir }));
  try {
    await mixRows('Search as the host', archive, 100);
    await mixRows('Search under a policy', archive.as({ id: 'pat', email: MAILBOX, roles: ['own-mailbox'] }), 150);
    for (const text of ['', 'linux']) {
      const lastPage = Math.floor((await archive.search(text, { limit: 0 })).total / 20);
      const times = [[], []];
      for (let round = 0; round < ROUNDS; round++) {
        for (const [i, page] of [1, lastPage].entries())
          times[i].push(await ms(() => archive.search(text, { limit: 20, page, snippets: false })));
      }
      row(`First and last page of "${text}"`, times.map((each) => inMs(percentile(each, 50))).join(', '));
    }
    const figures = Object.values(archive.dashboard);
    row(
      'Every figure of the dashboard',
      inMs(await ms(() => Promise.all(figures.map((read) => read())))),
      'target: under 300 ms',
    );
  } finally {
    await archive.close();
  }
}
