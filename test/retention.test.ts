import { text } from 'node:stream/consumers';
import { minimumRetention } from '@mailkeep/core';
import { describe, expect, it } from 'vitest';
import { auditOf, open } from './support/archive.js';
import { withFile } from './support/mail.js';
import { DAY, flaky, openTimed, policy, START, stored, when } from './support/retention.js';

const REFUSED = { code: 'DELETION_REFUSED' };
const CONFLICT = { code: 'CONFLICT' };

describe('a policy', () => {
  it('matches in the simulator as it does a stored message', async () => {
    const { archive } = await open();
    const { retention } = archive;
    const headers = { From: 'Pat@Mail.Example.com', To: 'a@one.test', Bcc: 'b@two.test', name: 'Report.Final.PDF' };
    const { id, ingestionSourceId } = await archive.ingest(withFile('Re: Rückfrage 2024', 'x', headers));
    const metadata = {
      sender: headers.From,
      recipients: ['A@one.test', 'b@two.test'],
      subject: 'Re: Rückfrage 2024',
      attachmentTypes: ['pdf'],
    };
    const { id: policyId } = await retention.policies.create(policy(30));
    const [yes, no] = [
      when('subject', 'contains', 're').conditions.rules[0],
      when('subject', 'equals', 're').conditions.rules[0],
    ];
    for (const [changes, isMatch] of [
      [when('sender', 'equals', 'PAT@mail.example.com '), true],
      [when('sender', 'not_equals', 'pat@mail.example.com'), false],
      [when('sender', 'domain_match', '@mail.example.com'), true],
      [when('sender', 'domain_match', 'example.com'), false],
      [when('recipient', 'domain_match', 'two.test'), true],
      [when('recipient', 'not_equals', 'a@one.test'), true],
      [when('recipient', 'not_contains', '.test'), false],
      [when('subject', 'contains', 'RU\u0308CK'), true],
      [when('subject', 'starts_with', 're: '), true],
      [when('subject', 'ends_with', '202'), false],
      [when('subject', 'regex_match', '^RE: \\S+ \\d{4}$'), true],
      [when('attachment_type', 'equals', '.pdf'), true],
      [when('attachment_type', 'equals', 'PDF'), true],
      [when('attachment_type', 'not_equals', '.pdf'), false],
      [{ conditions: { logicalOperator: 'AND', rules: [yes, no] } }, false],
      [{ conditions: { logicalOperator: 'OR', rules: [yes, no] } }, true],
      [{ conditions: { logicalOperator: 'OR', rules: [] } }, true],
      [{ ingestionScope: [policyId] }, false],
      [{ ingestionScope: [ingestionSourceId.toUpperCase()] }, true],
      [{ isEnabled: false }, false],
    ]) {
      await retention.policies.update(policyId, changes);
      const expected = {
        appliedRetentionDays: isMatch ? 30 : 0,
        actionOnExpiry: 'delete_permanently',
        matchingPolicyIds: isMatch ? [policyId] : [],
      };
      expect([changes, await retention.evaluate({ ...metadata, ingestionSourceId })]).toEqual([changes, expected]);
      expect([changes, (await retention.explain(id)).state]).toEqual([changes, isMatch ? 'expired' : 'kept']);
    }
    await retention.policies.update(policyId, { isEnabled: true });
    expect((await retention.evaluate(metadata)).appliedRetentionDays).toBe(0);
    expect(await retention.policies.update(policyId, { ingestionScope: [] })).toMatchObject({
      ingestionScope: null,
      isActive: true,
    });
  });

  it('is checked when it is saved', async () => {
    const { policies } = (await open()).archive.retention;
    for (const wrong of [
      { retentionPeriodDays: 0 },
      { priority: 1.5 },
      { name: ' ' },
      { actionOnExpiry: 'archive' },
      { ageFrom: 'received' },
      { ingestionScope: ['inbox'] },
      when('subject', 'regex_match', '(a'),
      when('subject', 'regex_match', 'a'.repeat(201)),
      when('body', 'contains', 'a'),
      when('subject', 'contains', '\0'),
    ]) {
      await expect(policies.create(policy(1, wrong))).rejects.toMatchObject({ code: 'INVALID_INPUT' });
    }
    await policies.create(policy(2 ** 31 - 1, { name: 'b', priority: 2 }));
    await policies.create(policy(1, { name: 'a' }));
    await expect(policies.create(policy(1, { name: 'b' }))).rejects.toMatchObject(CONFLICT);
    expect((await policies.list()).map(({ name }) => name)).toEqual(['a', 'b']);
  });

  it('deletes only once the age exceeds the period, which a forged Date does not shorten', async () => {
    const { archive, add, time, store } = await openTimed();
    const { id: policyId, name } = await archive.retention.policies.create(policy(100));
    const plain = await add('plain', 100);
    const forged = await add('forged', 300, { headers: { Received: `by mx; ${new Date(START - DAY).toUTCString()}` } });
    expect((await archive.retention.run()).deleted).toBe(0);
    expect(await archive.retention.explain(forged.id)).toMatchObject({
      state: 'kept',
      expiresAt: new Date(START + 99 * DAY).toISOString(),
    });
    time.now++;
    const run = await archive.as({ id: 'ada', roles: ['super-admin'] }, { ip: '203.0.113.1' }).retention.run();
    expect(run).toMatchObject({ status: 'completed', evaluated: 2, expired: 1, held: 0, deleted: 1, errors: 0 });
    expect((await auditOf(store)).find(({ targetId }) => targetId === plain.id)).toMatchObject({
      actionType: 'DELETE',
      actorIdentifier: 'system:lifecycle-worker',
      actorIp: null,
      details: {
        reason: 'RetentionExpiration',
        sha256: plain.storageHashSha256,
        governingRule: { name, matchingPolicyIds: [policyId] },
      },
    });
    expect(await archive.verify()).toEqual({ ok: true, messages: 1, problems: [] });
  });

  it('that counts from an event keeps mail until then, and never covers mail written later', async () => {
    const { archive, add, time } = await openTimed();
    const { retention } = archive;
    await retention.policies.create(policy(1));
    await retention.policies.create(policy(30, { ageFrom: { event: 'Exit' } }));
    const { id } = await add('leaver', 900, { mailbox: 'pat@example.com' });
    await add('stays', 900, { mailbox: 'lee@example.com' });
    expect(await retention.explain(id)).toMatchObject({
      state: 'kept',
      expiresAt: null,
      reason: expect.stringContaining('event'),
    });
    const record = (eventTimestamp) =>
      retention.events.create({
        eventName: 'Pat left',
        eventType: 'exit',
        eventTimestamp,
        targetCriteria: 'mailbox:pat@example.com',
      });
    expect((await record('2029-01-01')).emailCount).toBe(1);
    const later = await record('2029-12-31');
    expect((await retention.explain(id)).expiresAt).toBe('2030-01-30T00:00:00.000Z');
    await retention.events.delete(later.id);
    time.now += 10 * DAY;
    await add('imported late', 900, { mailbox: 'pat@example.com' });
    await add('to the next Pat', 5, { mailbox: 'pat@example.com' });
    await retention.run();
    expect(await stored(archive)).toEqual(['stays', 'to the next Pat']);
  });
});

describe('in doubt, a message is kept and reported', () => {
  it('when a pattern runs away on it', async () => {
    const { archive, add } = await openTimed();
    const { retention } = archive;
    await retention.policies.create(policy(1));
    await retention.policies.create(policy(9999, when('subject', 'regex_match', '(a+)+$')));
    const evil = await Promise.all(Array.from({ length: 12 }, (_, i) => add(`${'a'.repeat(50 + i)}!`, 9)));
    await add('plain', 9);
    await add('matches aaa', 9);
    const run = await retention.run();
    const { kept, items } = await retention.report(run.id);
    expect(kept.filter(({ reason }) => reason.includes('no answer in time')).map(({ id }) => id)).toEqual(
      expect.arrayContaining(evil.map(({ id }) => id)),
    );
    expect([run.status, run.errors, items.length]).toEqual(['completed', 12, 1]);
    expect(await stored(archive)).toHaveLength(13);
    const metadata = { sender: '', recipients: [], subject: evil[0].subject, attachmentTypes: [] };
    expect(await retention.evaluate(metadata)).toMatchObject({ appliedRetentionDays: 0, doubt: expect.any(String) });
  });

  it('when it could not be parsed and a policy has conditions', async () => {
    const { archive } = await openTimed();
    const { retention } = archive;
    const { id } = await archive.ingest('no headers at all', { sourceTime: new Date(START - 9 * DAY) });
    await retention.policies.create(policy(1));
    const conditional = await retention.policies.create(policy(99, when('sender', 'contains', 'bank')));
    const run = await retention.run();
    expect((await retention.report(run.id)).kept).toMatchObject([
      { id, reason: expect.stringContaining('could not be parsed') },
    ]);
    await retention.policies.update(conditional.id, { ingestionScope: [id] });
    expect((await retention.run()).deleted).toBe(1);
  });

  it('when a hook fails on it, while the rest of its batch goes', async () => {
    const beforeDelete = async ({ emails }) => {
      if (emails.some(({ subject }) => subject === 'breaks')) throw new Error('no answer');
      return emails.flatMap(({ id, subject }) => (subject === 'vetoed' ? { emailId: id, reason: 'in dispute' } : []));
    };
    const { archive, add } = await openTimed({ retentionHooks: [{ name: 'hook', beforeDelete }] });
    await archive.retention.policies.create(policy(1));
    for (const subject of ['a', 'breaks', 'b', 'vetoed', 'c']) await add(subject, 9);
    expect(await archive.retention.run({ dryRun: true })).toMatchObject({
      expired: 5,
      deleted: 0,
      vetoed: 1,
      errors: 1,
    });
    expect(await archive.retention.run()).toMatchObject({ expired: 5, deleted: 3, vetoed: 1, errors: 1 });
    expect(await stored(archive)).toEqual(['breaks', 'vetoed']);
  });
});

describe('a label', () => {
  it('is disabled before it is deleted, and governs its mail until then', async () => {
    const { archive, add } = await openTimed();
    const { labels, policies, run } = archive.retention;
    await policies.create(policy(1));
    const [mail, other] = [await add('labelled', 9), await add('other', 0)];
    const { id } = await labels.create({ name: 'Tax', retentionPeriodDays: 5 });
    await labels.update(id, { retentionPeriodDays: 3650 });
    await labels.apply(id, mail.id);
    await expect(labels.update(id, { retentionPeriodDays: 5 })).rejects.toMatchObject(CONFLICT);
    expect(await labels.update(id, { name: 'Taxes', retentionPeriodDays: 3650 })).toMatchObject({
      appliedEmailCount: 1,
    });
    expect(await labels.delete(id)).toEqual({ action: 'disabled' });
    await expect(labels.delete(id, { expect: 'disabled' })).rejects.toMatchObject(CONFLICT);
    await expect(labels.apply(id, other.id)).rejects.toMatchObject(CONFLICT);
    expect([(await run()).deleted, await labels.of(mail.id)]).toMatchObject([
      0,
      { labelName: 'Taxes', isLabelDisabled: true },
    ]);
    expect(await labels.delete(id)).toEqual({ action: 'deleted' });
    expect([await labels.of(mail.id), (await run()).deleted]).toEqual([null, 1]);
  });

  it.each([
    ['deletion is off', {}, true],
    ['minimumRetention is on', { enableDeletion: true, retentionHooks: [minimumRetention()] }, true],
    ['deletion is on', { enableDeletion: true }, false],
  ])('that leaves mail expired counts as deleting it, when %s', async (_, options, isRefused) => {
    const { archive, add } = await openTimed(options);
    const { labels, policies } = archive.retention;
    await policies.create(policy(5));
    const [short, long] = [
      await labels.create({ name: 's', retentionPeriodDays: 1 }),
      await labels.create({ name: 'l', retentionPeriodDays: 99 }),
    ];
    const { id } = await add('a', 9);
    const own = archive.as({ id: 'u', rules: [{ action: 'manage', subject: 'archive' }] }).retention.labels;
    for (const change of [() => own.apply(short.id, id), () => own.remove(id)]) {
      expect((await own.apply(long.id, id)).appliedByUserId).toBe('u');
      expect(
        await change().then(
          () => false,
          ({ code }) => code === REFUSED.code,
        ),
      ).toBe(isRefused);
    }
    await archive.as({ id: 'root', roles: ['super-admin'] }).retention.labels.apply(short.id, id);
    expect((await archive.retention.explain(id)).state).toBe('expired');
  });
});

describe('a run', () => {
  it.each([
    [undefined, 1, 'awaiting_approval'],
    [1, 5, 'awaiting_approval'],
    [5, 2, 'completed'],
  ])('of 2 expired, with the thresholds %s and %s of its own, is %s', async (host, approvalThreshold, status) => {
    const { archive, add } = await openTimed({ retention: { approvalThreshold: host } });
    await archive.retention.policies.create(policy(5));
    await Promise.all([add('a', 9), add('b', 9)]);
    expect(await archive.retention.run({ approvalThreshold })).toMatchObject({ status });
  });

  it('above the threshold waits, and then deletes only what was reported and is still expired', async () => {
    const { archive, add } = await openTimed({ retention: { approvalThreshold: 3 } });
    const { retention, holds } = archive;
    await retention.policies.create(policy(5));
    const [held, labelled] = [
      await add('held', 9),
      await add('labelled', 9),
      await add('policy', 9),
      await add('=goes,"x"', 9),
    ];
    const { id, status } = await retention.run();
    expect([status, (await stored(archive)).length]).toEqual(['awaiting_approval', 4]);
    expect(await text(await retention.reportStream(id, 'csv'))).toContain(`,"'=goes,""x"""\r\n`);
    expect(JSON.parse(await text(await retention.reportStream(id)))).toEqual(await retention.report(id));

    await holds.apply((await holds.create({ name: 'h' })).id, held.id);
    await retention.labels.apply(
      (await retention.labels.create({ name: 'l', retentionPeriodDays: 99 })).id,
      labelled.id,
    );
    await retention.policies.create(policy(99, when('subject', 'equals', 'policy')));
    await add('not reported', 9);
    await retention.approve(id);
    await expect(retention.approve(id)).rejects.toMatchObject(CONFLICT);
    await expect
      .poll(() => archive.runs.get(id), { timeout: 20_000 })
      .toMatchObject({ status: 'completed', deleted: 1, held: 1 });
    expect(await stored(archive)).toEqual(['held', 'labelled', 'not reported', 'policy']);
    expect(await retention.report(id)).toMatchObject({
      items: [{ outcome: 'deleted', subject: null }],
      kept: [{}, {}, {}],
    });
  });

  it('respects what changes between its last question and its transaction', async () => {
    const state = {};
    const { archive, add } = await openTimed({
      retentionHooks: [{ name: 'slow', beforeDelete: () => state.meanwhile().then(() => []) }],
    });
    const { retention, holds } = archive;
    await retention.policies.create(policy(5));
    const [held] = [await add('held', 9), await add('standing', 9), await add('policy', 9), await add('goes', 9)];
    state.meanwhile = async () => {
      await holds.apply((await holds.create({ name: 'h' })).id, held.id);
      await holds.create({ name: 's', scope: { query: 'standing' } });
      await retention.policies.create(policy(99, when('subject', 'equals', 'policy')));
    };
    expect(await retention.run()).toMatchObject({ expired: 4, held: 2, deleted: 1 });
    expect(await stored(archive)).toEqual(['held', 'policy', 'standing']);
  });

  it('needs no index, and hides what it deletes from one that is behind', async () => {
    const state = {};
    const { archive, add } = await openTimed(({ search }) => ({ search: flaky(search, state) }));
    await archive.retention.policies.create(policy(5));
    await Promise.all([add('old', 9), add('new', 0)]);
    state.isDown = true;
    await add('old and never indexed', 9);
    expect((await archive.retention.run()).deleted).toBe(2);
    state.isDown = false;
    expect(await archive.search('', { limit: 0 })).toMatchObject({ total: 1, unindexed: 0 });
    expect((await archive.status()).isPurgePending).toBe(true);
    await archive.purge();
    expect(await archive.status()).toMatchObject({ isPurgePending: false, unindexed: 0, blobsAwaitingDeletion: 0 });
  });

  it('gives a whole report across pages, or none, and prunes it after 90 days', async () => {
    const { archive, add, time } = await openTimed();
    const { retention } = archive;
    await retention.policies.create(policy(5));
    const emails = await Promise.all(Array.from({ length: 1100 }, (_, i) => add(`m${i}`, 9)));
    const dry = await retention.run({ dryRun: true });
    const listed = (await retention.report(dry.id)).items.map(({ id, sha256 }) => [id, sha256]);
    expect(listed).toEqual(emails.map(({ id, storageHashSha256 }) => [id, storageHashSha256]).sort());

    const stop = new AbortController();
    await expect(
      retention.run({ signal: stop.signal, onProgress: () => stop.abort(new Error('stop')) }),
    ).rejects.toThrow('stop');
    const [stopped] = (await retention.runs()).items;
    await expect(retention.report(stopped.id)).rejects.toThrow('before its report was complete');
    time.now += 91 * DAY;
    expect(await retention.run()).toMatchObject({ evaluated: 1100, deleted: 1100 });
    await expect(retention.report(dry.id)).rejects.toThrow('90 days');
  });

  it('starts once a day at 02:00 UTC, between any number of workers', async () => {
    const options = { maintenanceCron: '* * * * * *' };
    const { archive, add, time, place } = await openTimed(options);
    const second = await open({ ...options, clock: () => new Date(time.now) }, { place });
    await archive.retention.policies.create(policy(5));
    await add('old', 9);
    time.now = Date.UTC(2030, 0, 2, 1, 59, 59);
    await Promise.all([archive.start(), second.archive.start()]);
    await new Promise((resolve) => setTimeout(resolve, 1200));
    expect((await archive.retention.runs()).total).toBe(0);
    time.now += 1000;
    await expect
      .poll(() => archive.retention.runs(), { timeout: 20_000 })
      .toMatchObject({ items: [{ status: 'completed', deleted: 1 }] });
    await new Promise((resolve) => setTimeout(resolve, 1200));
    expect((await archive.retention.runs()).total).toBe(1);
  });
});

it("erases one person's mail as far as nothing requires it, and says why the rest stays", async () => {
  const { archive, add, store } = await openTimed({ enableDeletion: true });
  const { retention, holds } = archive;
  const email = 'eve@private.test';
  await retention.policies.create(policy(99, when('subject', 'contains', 'invoice')));
  await add('sent', 9, { headers: { From: email } });
  await add('received', 9, { headers: { Cc: email } });
  await add('old invoice', 100, { mailbox: email });
  await add("somebody else's", 9);
  const [invoice, held] = [await add('invoice', 9, { mailbox: email }), await add('held', 9, { mailbox: email })];
  await holds.apply((await holds.create({ name: 'Suit' })).id, held.id);
  expect(await retention.erase({ email, include: ['sent'], dryRun: true })).toMatchObject({ matched: 1, deleted: 0 });
  await expect(retention.erase({ email, maxDeleted: 2 })).rejects.toMatchObject(CONFLICT);
  const { kept, ...counts } = await retention.erase({ email: email.toUpperCase(), maxDeleted: 3 });
  expect(counts).toMatchObject({ matched: 5, deleted: 3 });
  expect(Object.fromEntries(kept.map(({ id, reason }) => [id, reason]))).toEqual({
    [invoice.id]: expect.stringContaining('until 2030-04-01'),
    [held.id]: 'It is under the legal hold "Suit".',
  });
  expect(await stored(archive)).toEqual(['held', 'invoice', "somebody else's"]);
  const deletions = (await auditOf(store)).filter(({ actionType }) => actionType === 'DELETE');
  expect(deletions.filter(({ details }) => details.reason === 'Erasure')).toHaveLength(3);
  expect(JSON.stringify(deletions)).not.toContain(email);
});
