import { createArchive } from '@mailkeep/core';
import { sqlite } from '@mailkeep/store-sqlite';
import { expect, it, onTestFinished } from 'vitest';
import { Workspace } from '../testing/workspace.js';

it('retention reports, waits for approval above the threshold, and then deletes', async () => {
  const work = new Workspace();
  onTestFinished(() => work.remove());
  work.write({ 'config.mjs': 'export default { retention: { approvalThreshold: 0 } };' });
  const archive = await createArchive(sqlite({ dir: work.path('mailkeep-data') }));
  const { id } = await archive.ingest('Date: Mon, 5 Mar 2007 09:10:11 +0200\r\nSubject: old\r\n\r\nhello\r\n');
  await archive.retention.policies.create({
    name: 'A year',
    priority: 1,
    retentionPeriodDays: 365,
    actionOnExpiry: 'delete_permanently',
  });
  await archive.close();

  const dry = await work.run('retention run --dry-run --json');
  expect([dry.status, dry.json]).toMatchObject([0, { evaluated: 1, expired: 1, deleted: 0 }]);
  expect((await work.run(`retention report ${dry.json.id}`)).stdout).toMatch(
    new RegExp(`^id,.*\r\n${id},expired,.*,old\r\n$`),
  );
  const waiting = async () =>
    /retention approve (\S+)/.exec((await work.run('retention run --config config.mjs')).stderr)[1];
  expect((await work.run(`retention cancel ${await waiting()} --json`)).json).toMatchObject({ status: 'cancelled' });
  const runId = await waiting();
  expect((await work.run(`retention approve ${runId}`)).stdout).toMatch(/Deleted +1/);
  expect((await work.run('status --json')).json).toMatchObject({ messages: 0, isPurgePending: false });
});
