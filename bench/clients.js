// 50 REST clients that search without a pause, while the same server imports.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { createArchive } from '@mailkeep/core';
import { sqlite } from '@mailkeep/store-sqlite';
import { buildMaildir } from './corpus.js';
import { CACHE, check, importInto, mb, percentile, row } from './measure.js';
import { QUERIES } from './searches.js';
import { startServer } from './server.js';

const CLIENTS = 50;
const MINUTES = 5;

async function keysFor(dir, roles) {
  const archive = await createArchive(sqlite({ dir }));
  const keys = [];
  for (const roleId of roles) {
    const { id } = await archive.users.create({ first_name: 'Client', roleId });
    keys.push((await archive.apiKeys.create({ name: 'bench', userId: id })).key);
  }
  await archive.close();
  return keys;
}

export default async function (work) {
  const data = join(work, 'data');
  importInto(data, buildMaildir(CACHE, 10));
  const providerConfig = { localFilePath: buildMaildir(CACHE, 100).path };
  const [admin, ...keys] = await keysFor(data, ['super-admin', ...Array(CLIENTS).fill('auditor')]);
  const { send, pid, stop } = await startServer(data);
  const [times, failures, memory] = [[], [], Array.from({ length: MINUTES }, () => [])];
  let run;
  let probe;
  try {
    const source = { name: 'more', provider: 'file_import', providerConfig };
    const { id } = await json(await send(admin, '/ingestion-sources', [JSON.stringify(source)]));
    const start = performance.now();
    const minute = () => Math.floor((performance.now() - start) / 60_000);
    const residentBytes = () => 1024 * Number(execFileSync('ps', ['-o', 'rss=', '-p', pid]));
    const sampler = setInterval(() => memory[minute()]?.push(residentBytes()), 3000);
    await Promise.all(
      keys.map(async (key, client) => {
        for (let turn = client; minute() < MINUTES; turn++) {
          const asked = performance.now();
          const keywords = encodeURIComponent(QUERIES[turn % QUERIES.length].text);
          const page = await send(key, `/search?limit=20&keywords=${keywords}`).then(json).catch(String);
          if (page.hits?.length > 0) times.push(performance.now() - asked);
          else failures.push(page);
        }
      }),
    );
    clearInterval(sampler);
    [run] = (await json(await send(admin, `/ingestion-sources/${id}/runs`))).items;
  } finally {
    probe = await stop();
  }
  check(run.status === 'running' && run.stored > 0, run);
  row('Requests a second', (times.length / MINUTES / 60).toFixed(1));
  row(
    '  time of one: median, 99th percentile',
    [50, 99].map((share) => `${percentile(times, share).toFixed(0)} ms`).join(', '),
  );
  row('  errors', String(failures.length), failures.length > 0 ? JSON.stringify(failures[0]) : 'target: none');
  row('Messages imported meanwhile, a second', (run.stored / MINUTES / 60).toFixed(0));
  row('Median memory of each minute', memory.map((samples) => mb(percentile(samples, 50))).join(', '), 'target: flat');
  row('Event-loop delay, 99th percentile', `${probe.delayP99Ms.toFixed(1)} ms`, 'target: under 50 ms');
}
