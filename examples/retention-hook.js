// Retention deletes old mail, but a hook keeps that of customers with an open dispute, and a hold keeps one more.
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createArchive, sqlite } from 'mailkeep';

const disputes = new Set(['disputed@customer.example']); // A table of the product's own

/** @type {import('mailkeep').RetentionHook} */
const openDisputes = {
  name: 'open-disputes',
  async beforeDelete({ emails }) {
    return emails
      .filter(({ senderEmail }) => senderEmail !== null && disputes.has(senderEmail))
      .map(({ id }) => ({ emailId: id, reason: 'The customer has an open dispute.' }));
  },
};

const dir = await mkdtemp(join(tmpdir(), 'mailkeep-example-'));
const archive = await createArchive({ ...sqlite({ dir }), retentionHooks: [openDisputes] });

async function enforce() {
  const { deleted, vetoed, held } = await archive.retention.run();
  const { hits } = await archive.search('');
  const left = hits.map(({ subject }) => subject).sort();
  console.log(`Deleted ${deleted}, vetoed ${vetoed}, held ${held}. Left: ${left.join(', ')}`);
}

try {
  for (const name of ['settled', 'disputed', 'sued']) {
    await archive.ingest(
      `From: ${name}@customer.example\r\nDate: Mon, 2 Mar 2015 09:00:00 +0000\r\nSubject: ${name}\r\n\r\nHello.\r\n`,
    );
  }
  await archive.retention.policies.create({
    name: 'Seven years',
    priority: 1,
    retentionPeriodDays: 2557,
    actionOnExpiry: 'delete_permanently',
  });
  await archive.holds.create({ name: 'Lawsuit', scope: { query: 'from:sued@customer.example' } });

  await enforce();
  disputes.clear();
  await enforce();
} finally {
  await archive.close();
  await rm(dir, { recursive: true });
}
