import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { auditOf, open } from './support/archive.js';
import { exportText, linesOf, memorySink, note, SECRET } from './support/audit.js';
import { DAY, openTimed, policy } from './support/retention.js';

const targets = async (archive, options) => (await archive.audit.list(options)).items.map(({ targetId }) => targetId);

it('lists, pages and counts by every filter', async () => {
  const { archive, time } = await openTimed();
  const origin = { correlationId: 'c1', traceId: 'ab'.repeat(16) };
  await note(archive, 'a', { actor: 'pat', origin });
  time.now += DAY;
  await note(archive, 'b', { result: 'denied', actionType: 'PAY' });
  await note(archive, 'c', { targetType: 'Order' });
  await note(archive.tenant('other'), 'd', { actor: 'pat' });
  for (const [filter, expected] of [
    [{}, 'cba'],
    [{ sort: 'asc', limit: 2, page: 2 }, 'c'],
    [{ limit: 2, cursor: (await archive.audit.list({ limit: 1 })).nextCursor }, 'ba'],
    [{ endDate: '2030-01-01' }, 'a'],
    [{ startDate: '2030-01-02' }, 'cb'],
    [{ actor: 'pat' }, 'a'],
    [{ correlationId: 'c1' }, 'a'],
    [{ traceId: origin.traceId }, 'a'],
    [{ actionType: ['PAY', 'none'] }, 'b'],
    [{ targetType: 'Order' }, 'c'],
    [{ targetId: 'b' }, 'b'],
    [{ result: 'denied' }, 'b'],
  ])
    expect((await targets(archive, filter)).join(''), JSON.stringify(filter)).toBe(expected);
  expect(await archive.audit.statistics()).toMatchObject({
    total: 3,
    byAction: [
      { key: 'READ', count: 2 },
      { key: 'PAY', count: 1 },
    ],
    byDay: [
      { key: '2030-01-01', count: 1 },
      { key: '2030-01-02', count: 2 },
    ],
  });
});

it("gives an entity's history field by field", async () => {
  const { archive } = await open();
  const { id } = await archive.retention.policies.create(policy(30));
  await archive.retention.policies.update(id, { retentionPeriodDays: 60 });
  await archive.retention.policies.delete(id);
  const { items } = await archive.audit.history({ targetType: 'RetentionPolicy', targetId: id });
  expect(items.map(({ changes }) => changes.find(({ field }) => field === 'retentionPeriodDays'))).toMatchObject([
    { before: null, after: 30 },
    { before: 30, after: 60 },
    { before: 60, after: null },
  ]);
});

it('keeps awkward text one value in every format, and no cell a formula', async () => {
  const { archive } = await open();
  const texts = [
    '=1+1',
    '+1',
    '-1',
    '@a',
    '\t=1',
    'a\r\nb\nc\u2028d',
    'a|b\\|c',
    'a act=DELETE\\',
    'a\taction=DELETE',
    'a","=1',
  ];
  for (const text of texts) await note(archive, text, { actor: text, details: { subject: text } });
  const read = (format) => exportText(archive, { format, actionType: 'READ' });

  for (const entries of [JSON.parse(await read('json')), linesOf(await read('jsonl')).map((line) => JSON.parse(line))])
    expect(entries.map((e) => [e.actorIdentifier, e.details.subject])).toEqual(texts.map((text) => [text, text]));

  const rows = parse(await read('csv'), { columns: true, bom: true });
  expect(rows.map(({ actorIdentifier }) => actorIdentifier.replace(/^'/, ''))).toEqual(texts);
  expect(rows.flatMap(Object.values).filter((cell) => /^\s*[=+\-@]/.test(cell))).toEqual([]);

  const cef = linesOf(await read('cef')).map((line) => {
    const extension = /^CEF:0(?:\|(?:[^|\\]|\\.)*){6}\|(.*)$/.exec(line)[1];
    const pairs = [...extension.matchAll(/(\w+)=((?:[^=\\]|\\.)*?)(?= \w+=|$)/g)];
    const plain = (value) => value.replace(/\\(.)/g, (_, c) => ({ n: '\n', r: '\r' })[c] ?? c);
    return Object.fromEntries(pairs.map(([, key, value]) => [key, plain(value)]));
  });
  expect(cef.map(({ act, suser, cs6 }) => [act, suser, JSON.parse(cs6).subject])).toEqual(
    texts.map((text) => ['READ', text.replace('\u2028', ' '), text]),
  );

  const leef = linesOf(await read('leef')).map((line) => {
    const parts = line.split('|');
    expect(parts).toHaveLength(6);
    return Object.fromEntries(parts[5].split('\t').map((pair) => /^(\w+)=(.*)$/.exec(pair).slice(1)));
  });
  expect(leef.map(({ action, details }) => [action, JSON.parse(details).subject])).toEqual(
    texts.map((text) => ['READ', text]),
  );
});

describe("the host's events", () => {
  it('are enriched, and lose their secrets at any depth', async () => {
    const enrichers = [
      (_, { actor }) => ({ region: actor, sessionToken: 't' }),
      () => Promise.reject(new Error('down')),
    ];
    const { archive, errors } = await open({ audit: { enrichers, redactKeys: ['iban'] } });
    const { details } = await note(archive, 'a', {
      actor: 'pat',
      details: {
        list: [{ deep: { 'Client-Secret': 's', IBAN: 'i', salary: 1, amount: 2 } }],
        headers: [['Authorization', 'a']],
        url: new URL('pg://u:p@h/d'),
        accessTokens: ['t'],
      },
      before: { password: 'old', plan: 'free', same: 1 },
      after: { password: 'new', plan: 'paid', same: 1 },
      hidden: ['salary'],
    });
    expect(details).toEqual({
      ...{ region: 'pat', sessionToken: '***', enricherFailed: true },
      list: [{ deep: { 'Client-Secret': '***', IBAN: '***', salary: '***', amount: 2 } }],
      ...{ headers: [['Authorization', '***']], url: 'pg://u:***@h/d', accessTokens: '***' },
      changes: { password: { before: '***', after: '***' }, plan: { before: 'free', after: 'paid' } },
    });
    expect(errors).toHaveLength(1);
  });

  it("cannot pass for the archive's word or another actor's", async () => {
    const { archive } = await open();
    const user = archive.as({ id: 'pat' });
    for (const call of [
      note(archive, 'a', { actionType: 'DELETE', targetType: 'ArchivedEmail' }),
      note(archive, 'a', { targetType: 'AuditLog' }),
      note(user, 'a', { actor: 'sam' }),
    ])
      await expect(call).rejects.toMatchObject({ code: 'INVALID_INPUT' });
    expect(await note(user, 'a')).toMatchObject({ id: 1, actorIdentifier: 'pat' });
  });
});

describe('audit retention', () => {
  const apply = async ({ audit }, fields) =>
    audit.policies.run((await audit.policies.create({ name: fields.action, retentionDays: 30, ...fields })).id);

  it('archives by age and type', async () => {
    const { archive, time } = await openTimed();
    await note(archive, 'old');
    await note(archive, 'other type', { targetType: 'Order' });
    time.now += 31 * DAY;
    await note(archive, 'new');
    expect(await apply(archive, { action: 'archive', targetTypes: ['Invoice'] })).toEqual({
      archived: 1,
      deleted: 0,
      kept: 0,
    });
    expect(await targets(archive, { actionType: 'READ' })).toEqual(['new', 'other type']);
    expect(await targets(archive, { archived: true })).toEqual(['old']);
    expect(await archive.audit.verify()).toMatchObject({ ok: true });
  });

  it('removes content once its sink has it, but not of held mail or of a commitment', async () => {
    const state = { isDown: true };
    const vault = memorySink('vault', async () => state.isDown && Promise.reject(new Error('down')));
    const { archive, add, time } = await openTimed({ ...SECRET, audit: { retentionSinks: [vault] } });
    const [held, free] = [await add('held', 1), await add('free', 1)];
    await archive.holds.apply((await archive.holds.create({ name: 'h' })).id, held.id);
    for (const { id } of [held, free]) await archive.as({ id: 'pat', roles: ['super-admin'] }).messages.get(id);
    const checkpoint = await archive.audit.checkpoint();
    time.now += 31 * DAY;
    await expect(apply(archive, { action: 'delete', sink: 'vault' })).rejects.toMatchObject({ code: 'SINK_FAILED' });
    expect(await targets(archive, { actor: 'pat' })).toEqual([free.id, held.id]);

    state.isDown = false;
    await archive.audit.policies.run((await archive.audit.policies.list())[0].id);
    expect(await targets(archive, { actor: 'pat' })).toEqual([held.id]);
    expect(vault.entries).toContainEqual(expect.objectContaining({ actorIdentifier: 'pat', targetId: free.id }));
    expect((await archive.audit.list({ actionType: 'IMPORT' })).items).toMatchObject([
      { redaction: null },
      { redaction: null },
    ]);
    expect(await archive.audit.verify({ checkpoint })).toMatchObject({ ok: true, redacted: vault.entries.length });
    expect((await archive.verify()).problems).toEqual([]);
  });

  it('runs on the schedule, and waits for every sink', async () => {
    const sink = memorySink('siem');
    const { archive, time } = await openTimed({ sinks: [sink] });
    await note(archive, 'a', { details: { n: 1 } });
    const { id } = await archive.audit.policies.create({
      name: 'p',
      retentionDays: 30,
      action: 'delete',
      actionTypes: ['READ'],
    });
    time.now += 31 * DAY;
    expect(await archive.audit.policies.run(id)).toEqual({ archived: 0, deleted: 0, kept: 1 });
    await archive.audit.deliver();
    await archive.start();
    await expect.poll(async () => (await archive.audit.get(1)).details, { timeout: 30_000 }).toEqual({});
    expect(sink.entries[0].details).toEqual({ n: 1 });
  });
});

it("erases one actor's name, address and IP address, except about held mail", async () => {
  const { archive, add, store } = await openTimed(SECRET);
  const user = await archive.users.create({ email: 'leaver@example.com', first_name: 'Leaver', roleId: 'auditor' });
  const { id } = await add('held', 1);
  const hold = await archive.holds.create({ name: 'h' });
  await archive.holds.apply(hold.id, id);
  const leaver = archive.as({ id: user.id, roles: ['super-admin'] }, { ip: '203.0.113.9' });
  await archive.users.update(user.id, { email: 'leaver2@example.com' });
  await leaver.search('from:Leaver@example.com');
  await exportText(archive, { format: 'csv', actor: 'leaver2@example.com' });
  await (await leaver.exportStream({ format: 'mbox' })).toArray();
  await leaver.messages.get(id);
  await note(archive, 'a', { actor: 'stays' });
  expect(await archive.audit.erase({ actor: user.id })).toEqual({ erased: 4, kept: 3 });
  await archive.holds.update(hold.id, { isActive: false });
  expect(await archive.audit.erase({ actor: user.id })).toEqual({ erased: 3, kept: 0 });
  expect(JSON.stringify(await auditOf(store))).not.toMatch(/leaver|203\.0\.113/i);
  expect(await targets(archive, { actor: 'stays' })).toEqual(['a']);
  expect(await archive.audit.verify()).toMatchObject({ ok: true, redacted: 7 });
});
