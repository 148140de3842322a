// Times retention and a bulk hold on the benchmark's mail, in SQLite.
import { cpSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { createArchive } from '@mailkeep/core';
import { sqlite } from '@mailkeep/store-sqlite';
import { buildMaildir } from './corpus.js';
import { CACHE, check, mailkeep, mb, row } from './measure.js';

const DAY = 86_400_000;
const FOR_EVER = 36_500;
const RULES = [
  ['sender', 'domain_match', 'yahoo.com'],
  ['sender', 'ends_with', '.ie'],
  ['sender', 'regex_match', '^[a-z]+\\d{3,}@'],
  ['recipient', 'contains', 'exmh'],
  ['recipient', 'equals', 'razor-users@example.sourceforge.net'],
  ['subject', 'starts_with', '[zzzzteana]'],
  ['subject', 'regex_match', '\\b(mortgage|insurance|loan)s?\\b'],
  ['subject', 'not_contains', 'e'],
  ['attachment_type', 'equals', '.gif'],
].map(([field, operator, value]) => ({ field, operator, value }));

async function using(dir, work, wrap = (plugins) => plugins) {
  const archive = await createArchive(wrap(sqlite({ dir })));
  return work(archive).finally(() => archive.close());
}

/** Twenty policies. Those with conditions come in pairs of rules; the last is set so that half of the mail expires. */
async function addPolicies({ retention, messages }, total) {
  const common = { priority: 1, actionOnExpiry: 'delete_permanently' };
  for (let i = 0; i < 19; i++) {
    const conditions = { logicalOperator: i % 2 ? 'AND' : 'OR', rules: [RULES[i % 9], RULES[(i + 4) % 9]] };
    await retention.policies.create({
      ...common,
      name: `p${i}`,
      retentionPeriodDays: i % 6 === 1 ? FOR_EVER : 30 + i,
      conditions,
    });
  }
  const times = [];
  for (let page = {}; page.nextCursor !== null; times.push(...page.items.map(({ sentAt }) => Date.parse(sentAt)))) {
    page = await messages.list({ limit: 1000, cursor: page.nextCursor });
  }
  const median = times.sort((a, b) => a - b)[Math.floor(total * 0.52)];
  await retention.policies.create({
    ...common,
    name: 'all',
    retentionPeriodDays: Math.floor((Date.now() - median) / DAY),
  });
}

async function timeBulkHold(label, dir, query, expected) {
  await using(dir, async ({ holds }) => {
    const { id } = await holds.create({ name: label });
    const start = performance.now();
    const { emailsLinked } = await holds.applyToMatches(id, { query });
    check(emailsLinked === expected, emailsLinked);
    row(`  ${label}`, `${((performance.now() - start) / 1000).toFixed(1)} s`);
  });
}

export default async function (work) {
  const maildir = buildMaildir(CACHE, 10);
  const [data, held] = [join(work, 'data'), join(work, 'held')];
  mailkeep('import', maildir.path, '--data', data);
  cpSync(data, held, { recursive: true });
  await using(data, (archive) => addPolicies(archive, maildir.messages));

  const dry = mailkeep('retention', 'run', '--dry-run', '--data', data);
  check(dry.result.evaluated === maildir.messages && dry.result.expired >= maildir.messages / 2, dry.result);
  row(`A dry run over ${maildir.messages} messages`, `${dry.seconds.toFixed(1)} s`, 'target: under 5 s');
  const real = mailkeep('retention', 'run', '--data', data);
  const { messages, isPurgePending } = mailkeep('status', '--data', data).result;
  check(
    real.result.deleted === dry.result.expired &&
      messages === maildir.messages - real.result.deleted &&
      !isPurgePending,
    real.result,
  );
  row(`Deleting and purging ${real.result.deleted} of them`, `${real.seconds.toFixed(1)} s`, 'target: under 30 s');
  row('  peak memory', mb(real.peakBytes));
  row('  event-loop delay, 99th percentile', `${real.delayP99Ms.toFixed(1)} ms`);
  check(mailkeep('verify', '--data', data).result.ok, 'verify');

  const query = 'list';
  const { total } = mailkeep('search', query, '--limit', '0', '--data', held).result;
  check(total >= 25_000, total);
  console.log(`A bulk hold of ${total} matches`);
  await timeBulkHold('with a whole index', held, query, total);
  const refusing = (plugins) => ({
    ...plugins,
    search: { ...plugins.search, index: () => Promise.reject(new Error('down')) },
  });
  await using(
    held,
    ({ ingest }) => Promise.all(Array.from({ length: 1000 }, (_, i) => ingest(`Subject: ${query} ${i}\n\n`))),
    refusing,
  );
  await timeBulkHold('and 1,000 more that are not indexed', held, query, total + 1000);
  for (const name of readdirSync(held)) if (name.startsWith('search.db')) rmSync(join(held, name));
  await timeBulkHold('after the index is removed', held, query, total + 1000);
}
