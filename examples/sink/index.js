// An auditor tries to create a legal hold, and the sink in alerts.js reports it.
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createArchive, isMailkeepError, sqlite } from 'mailkeep';
import { alerts } from './alerts.js';

const dir = await mkdtemp(join(tmpdir(), 'mailkeep-example-'));
const sink = alerts(async ({ text }) => console.log(`Alert: ${text}`));
const archive = await createArchive({ ...sqlite({ dir }), sinks: [sink] });

try {
  const acme = archive.tenant('acme');
  const auditor = acme.as({ id: 'u7', roles: ['auditor'] });
  await auditor.search('invoice');
  await auditor.holds.create({ name: 'Mine' }).catch((error) => {
    if (!isMailkeepError(error, 'FORBIDDEN')) throw error;
  });

  await acme.audit.deliver(); // After archive.start(), background work does this.
  const { sinks } = await acme.status();
  console.log(`Entries still to deliver: ${sinks[0].lag}`);
} finally {
  await archive.close();
  await rm(dir, { recursive: true });
}
