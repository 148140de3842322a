import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { open } from './support/archive.js';
import { scripted, withFile } from './support/mail.js';
import { allows } from './support/rules.js';
import { sized } from './support/size.ts';

const ME = `\${user.id}`;
const MY_ADDRESS = `\${user.email}`;
const PEOPLE = ['ada@example.com', 'bob@example.com', 'cy@example.org'];
const FOLDERS = ['Inbox', 'inbox', 'Legal/2024'];
const TAGS = ['secret', 'u1', "it's"];
const DAYS = ['2020-01-01T00:00:00Z', '2021-06-15T12:00:00Z', '2023-12-31T23:59:59Z'];
const OWNERS = ['u1', 'u2', null];

const draftMessage = fc.record({
  source: fc.nat(OWNERS.length - 1),
  userEmail: fc.constantFrom(...PEOPLE),
  senderEmail: fc.constantFrom(...PEOPLE, null),
  recipients: fc.subarray(PEOPLE),
  folders: fc.shuffledSubarray(FOLDERS),
  tags: fc.subarray(TAGS),
  day: fc.constantFrom(...DAYS),
  thread: fc.nat(2),
  word: fc.constantFrom('apple', 'pear'),
});

function rulesAbout(sourceIds, messageIds) {
  const addresses = [...PEOPLE, 'BOB@Example.com', MY_ADDRESS];
  const pools = {
    id: messageIds.slice(0, 4),
    userEmail: addresses,
    senderEmail: addresses,
    recipients: addresses,
    ingestionSourceId: sourceIds,
    'ingestionSource.userId': ['u1', 'u2', ME],
    sentAt: [...DAYS, '2021-06-15'],
    path: FOLDERS,
    tags: [...TAGS, ME],
  };
  const conditionOn = (field) => {
    const value = fc.constantFrom(...pools[field]);
    const orNull = fc.option(value, { freq: 8 });
    const list = fc.array(orNull, { maxLength: 3 });
    const operands = { $eq: orNull, $ne: orNull, $in: list, $nin: list, $exists: fc.boolean() };
    const all = { ...operands, $lt: value, $lte: value, $gt: value, $gte: value };
    const operator = fc.oneof(...Object.entries(all).map(([name, operand]) => fc.tuple(fc.constant(name), operand)));
    const operators = fc.array(operator, { minLength: 1, maxLength: 2 }).map(Object.fromEntries);
    return fc.tuple(fc.constant(field), fc.oneof(orNull, operators, operators));
  };
  const conditions = (minLength) =>
    fc.array(fc.oneof(...Object.keys(pools).map(conditionOn)), { minLength, maxLength: 2 }).map(Object.fromEntries);
  const action = fc.oneof(fc.constant('manage'), fc.subarray(['read', 'search', 'export', 'delete'], { minLength: 1 }));
  const subject = fc.constantFrom('archive', 'all', ['archive', 'ingestion']);
  const allowing = fc.record({ action, subject, conditions: conditions(0) });
  const forbidding = fc.record({
    action,
    subject: fc.constant('archive'),
    conditions: conditions(1),
    inverted: fc.constant(true),
  });
  return fc.array(fc.oneof(allowing, allowing, forbidding), { minLength: 1, maxLength: 3 });
}

async function fill(tenant, drafts) {
  const sourceIds = [];
  for (const userId of OWNERS)
    sourceIds.push((await tenant.sources.create({ name: 'box', provider: 'scripted', userId })).id);
  const messages = [];
  for (const [i, draft] of drafts.entries()) {
    const raw = withFile(`${draft.word} ${i}`, `file ${i}`, {
      From: draft.senderEmail?.toUpperCase() ?? null,
      To: draft.recipients.join(', ') || null,
      Date: new Date(draft.day).toUTCString(),
      References: `<thread-${draft.thread}@example.com>`,
    });
    const { folders, tags } = draft;
    const ingestionSourceId = sourceIds[draft.source];
    const { id } = await tenant.ingest(raw, {
      mailbox: draft.userEmail.toUpperCase(),
      sourceId: ingestionSourceId,
      folders,
      tags,
    });
    messages.push({
      ...draft,
      id,
      raw,
      file: `file ${i}`,
      ingestionSourceId,
      owner: OWNERS[draft.source],
      sentAt: Date.parse(draft.day),
    });
  }
  return { sourceIds, messages };
}

const idsOf = (messages) => messages.map(({ id }) => id).sort();

/** An actor who may do it to nothing at all is refused instead. */
const orNothing = (call, nothing) =>
  call.catch((error) => (error.code === 'FORBIDDEN' ? nothing : Promise.reject(error)));

async function everyPage(read, name) {
  const found = [];
  const totals = new Set();
  for (let page = {}; page.nextCursor !== null; ) {
    page = await orNothing(read({ limit: 5, cursor: page.nextCursor }), { [name]: [], total: 0, nextCursor: null });
    found.push(...page[name]);
    totals.add(page.total);
  }
  expect([...totals]).toEqual([found.length]);
  return idsOf(found);
}

async function checkLists(user, readable, may) {
  const searchable = readable.filter(may('search'));
  expect(await everyPage((options) => user.messages.list(options), 'items')).toEqual(idsOf(readable));
  expect(await everyPage((options) => user.search('', { ...options, snippets: false }), 'hits')).toEqual(
    idsOf(searchable),
  );
  const { mailboxes } = await orNothing(user.messages.places(), { mailboxes: [] });
  expect(mailboxes.reduce((sum, { count }) => sum + count, 0)).toBe(searchable.length);
  const apples = (messages) => messages.filter(({ word }) => word === 'apple');
  expect(await everyPage((options) => user.search('apple', { ...options, snippets: false }), 'hits')).toEqual(
    idsOf(apples(searchable)),
  );

  const exportable = readable.filter(may('export'));
  for (const [query, expected] of [
    ['', exportable],
    ['apple', apples(exportable)],
  ]) {
    const mbox = await orNothing(user.exportStream({ query, format: 'mbox' }).then(buffer), Buffer.alloc(0));
    expect(mbox.toString().match(/^From mboxrd/gm) ?? []).toHaveLength(expected.length);
    expect(expected.filter(({ raw }) => !mbox.includes(raw))).toEqual([]);
  }
  const { matched } = await orNothing(user.messages.deleteMatching({ query: 'apple', dryRun: true }), { matched: 0 });
  expect(matched).toBe(apples(readable.filter(may('delete'))).length);
}

async function checkOne(user, message, readable) {
  const calls = [
    () => user.messages.get(message.id).then(({ thread }) => idsOf(thread)),
    () => user.messages.raw(message.id).then(buffer),
    () => user.messages.attachment(message.id, '1').then(async ({ content }) => String(await buffer(content))),
  ];
  const results = await Promise.all(calls.map((call) => call().catch(({ code }) => code)));
  if (readable.includes(message)) {
    expect(results).toEqual([
      idsOf(readable.filter(({ thread }) => thread === message.thread)),
      message.raw,
      message.file,
    ]);
  } else {
    for (const code of results) expect(code).toMatch(readable.length > 0 ? /^NOT_FOUND$/ : /^(NOT_FOUND|FORBIDDEN)$/);
  }
}

async function checkDashboard({ dashboard }, readable) {
  const bytes = readable.reduce((sum, { raw }) => sum + raw.length, 0);
  expect(await dashboard.stats()).toMatchObject({ totalEmailsArchived: readable.length, totalStorageUsed: bytes });
  expect((await dashboard.history()).history.reduce((sum, { count }) => sum + count, 0)).toBe(readable.length);
  expect((await dashboard.timeline()).months.reduce((sum, { count }) => sum + count, 0)).toBe(readable.length);
  expect(await dashboard.indexHealth()).toMatchObject({ archivedCount: readable.length, unindexed: 0 });
  const senders = PEOPLE.map((sender) => ({ sender, count: readable.filter((m) => m.senderEmail === sender).length }));
  expect((await dashboard.insights()).topSenders).toEqual(
    senders.filter(({ count }) => count > 0).sort((a, b) => b.count - a.count),
  );
  const usage = await dashboard.sources();
  expect(usage.map(({ emailCount }) => emailCount)).toEqual(
    OWNERS.map((_, i) => readable.filter((m) => m.source === i).length),
  );
}

it.each([1, 2, 3])(
  'shows on every path exactly what the rules allow, in world %i',
  { timeout: 120_000 },
  async (seed) => {
    const { archive } = await open({ connectors: [scripted(async function* () {})] });
    const tenant = archive.tenant('acme');
    const drafts = fc.sample(draftMessage, { seed, numRuns: 14 });
    const { sourceIds, messages } = await fill(tenant, drafts);
    await fill(archive, drafts.slice(0, 4));
    const role = await tenant.roles.create({ name: 'drawn', policies: [] });
    const drawnRules = rulesAbout(sourceIds, idsOf(messages));
    const drawnActor = fc.record({
      id: fc.constantFrom('u1', 'u3'),
      email: fc.constantFrom('Ada@Example.com', undefined),
    });
    let partial = 0;

    const property = fc.asyncProperty(
      drawnRules,
      drawnRules,
      drawnActor,
      fc.nat(10),
      async (stored, own, actor, first) => {
        await tenant.roles.update(role.id, { policies: stored });
        const rules = [...own, { action: 'read', subject: ['dashboard', 'ingestion'] }];
        const user = archive.as({ ...actor, tenantId: 'acme', roles: ['drawn'], rules });
        const may = (action) => (message) => allows([...stored, ...own], actor, action, message);
        const readable = messages.filter(may('read'));
        if (readable.length > 0 && readable.length < messages.length) partial++;
        await checkLists(user, readable, may);
        for (const message of messages.slice(first, first + 4)) await checkOne(user, message, readable);
        await checkDashboard(user, readable);
      },
    );
    await fc.assert(property, { seed, numRuns: sized(12, 35) });
    // Rules that allow all or nothing would prove little.
    expect(partial).toBeGreaterThan(sized(3, 12));
    expect((await tenant.verify()).problems).toEqual([]);
  },
);
