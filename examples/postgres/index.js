// Queues an import for each of two tenants, and leaves the work to two other processes.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { openArchive } from './open.js';

const archive = await openArchive();
const workers = [1, 2].map(() => fork(join(import.meta.dirname, 'worker.js')));
const exits = workers.map((worker) => once(worker, 'exit'));

/** @param {string} tenantId */
async function importFor(tenantId) {
  const tenant = archive.tenant(tenantId);
  const providerConfig = { localFilePath: join(import.meta.dirname, '../sample.mbox') };
  const source =
    (await tenant.sources.list()).find(({ name }) => name === 'Sample') ??
    (await tenant.sources.create({ name: 'Sample', provider: 'file_import', providerConfig }));

  const { id } = await tenant.sources.enqueue(source.id);
  while (!(await tenant.runs.get(id)).finishedAt) {
    if (workers.every(({ exitCode }) => exitCode !== null)) throw new Error('No worker is left.');
    await setTimeout(100);
  }
  const { status } = await tenant.runs.get(id);
  console.log(`${tenantId}: ${status}, ${(await tenant.search('"purchase order"')).total} found`);
}

try {
  await Promise.all(['example-acme', 'example-globex'].map(importFor));
} finally {
  for (const worker of workers) worker.kill();
  await Promise.all([...exits, archive.close()]);
}
