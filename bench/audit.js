// Times the verification of a million audit entries, in SQLite.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { createArchive } from '@mailkeep/core';
import { sqlite } from '@mailkeep/store-sqlite';
import { check, mailkeep, mb, row } from './measure.js';

// For the commands too.
process.env.MAILKEEP_SECRET = 'only for the benchmark';

/** Fills the chain up to `total` entries, through the API. */
async function fill(dir, total) {
  const archive = await createArchive({ ...sqlite({ dir }), secret: process.env.MAILKEEP_SECRET });
  const record = (_, i) =>
    archive.audit.record({
      ...{ actionType: 'READ', targetType: 'Invoice', targetId: crypto.randomUUID(), actor: `user-${i % 50}` },
      origin: { ip: '203.0.113.7', correlationId: crypto.randomUUID() },
      details: { view: 'message', page: i },
    });
  for (let last = (await archive.audit.list({ limit: 1 })).total; last < total; last += 1000)
    await Promise.all(Array.from({ length: 1000 }, record));
  await archive.close();
}

function verify(label, target, ...args) {
  const { seconds, result, peakBytes } = mailkeep('audit', 'verify', ...args);
  check(result.ok, label);
  row(`${label}, ${result.verified} entries`, `${seconds.toFixed(1)} s, ${mb(peakBytes)}`, target);
}

export default async function (work) {
  const data = ['--data', join(work, 'data')];
  for (const total of [250_000, 1_000_000]) {
    await fill(data[1], total);
    verify('Verify', total === 1_000_000 ? 'under 30 s, flat memory' : '', ...data);
  }
  const file = join(work, 'audit.jsonl');
  const { seconds, peakBytes } = mailkeep('audit', 'export', '--out', file, ...data);
  row(`Export, ${mb(statSync(file).size)}`, `${seconds.toFixed(1)} s, ${mb(peakBytes)}`);
  verify('Verify the export', '', file, '--public-key', mailkeep('audit', 'checkpoint', ...data).result.publicKey);
}
