import { expect, it } from 'vitest';
import { auditOf, subjects } from './support/archive.js';
import { SECRET } from './support/audit.js';
import { item, mail, scripted } from './support/mail.js';
import { DAY, openTimed, START } from './support/retention.js';

const SOON = { timeout: 30_000 };

async function withSource(read, fields, { connector, ...options } = {}) {
  const opened = await openTimed({ connectors: [scripted(read, connector)], ...options });
  const { id } = await opened.archive.sources.create({ name: 's', provider: 'scripted', ...fields });
  return { ...opened, id, sources: opened.archive.sources, sync: () => opened.archive.sources.sync(id) };
}

it('runs on its schedule, and says when its last success is too old', async () => {
  const state = { isDown: false };
  const read = async function* () {
    if (state.isDown) throw new Error('down');
    yield item('a');
  };
  const { archive, sources, id, time } = await withSource(
    read,
    { schedule: '0 * * * *' },
    { maintenanceCron: '* * * * * *' },
  );
  const stale = [];
  archive.on('sourceStale', ({ source }) => stale.push(source));
  time.now += DAY;
  await archive.start();
  const lastSuccessAt = new Date(time.now).toISOString();
  await expect.poll(() => sources.get(id), SOON).toMatchObject({ status: 'active', lastSuccessAt });
  state.isDown = true;
  time.now += 2 * DAY;
  await expect.poll(() => sources.get(id), SOON).toMatchObject({ status: 'error', lastSuccessAt });
  expect([stale, (await sources.runs(id)).total]).toMatchObject([[{ id, lastSuccessAt }], 2]);
});

it('applies the selection whatever the connector does, and reads again when it changes', async () => {
  const read = async function* ({ cursor }) {
    for (const folder of cursor ? [] : ['INBOX', 'Spam', 'Spam/Old', 'Spammers'])
      yield item(folder, { folders: [folder] });
    yield { kind: 'checkpoint', cursor: 1 };
  };
  const connector = { mailboxes: async () => [{ address: 'a@x.com' }, { address: 'B@y.com' }] };
  const { archive, sources, id, sync } = await withSource(
    read,
    { selection: { excludeFolders: ['spam'], includeMailboxes: ['*@Y.com'] } },
    { connector },
  );
  expect(await sync()).toMatchObject({ seen: 4, stored: 2, excluded: 2 });
  expect(await subjects(archive, 'mailbox:b@y.com')).toEqual(['INBOX', 'Spammers']);
  await sources.update(id, { selection: { excludeMailboxes: ['a@x.com'] } });
  expect(await sync()).toMatchObject({ stored: 2, duplicates: 2 });
  expect((await sources.skipped(id)).items).toEqual([]);
});

it('leaves mail until it is old enough', async () => {
  const sourceTime = new Date(START - DAY);
  const all = {
    dated: { sourceTime },
    header: { raw: mail('header', '', { Date: sourceTime.toUTCString() }) },
    undated: { raw: mail('undated', '', { Date: null }) },
  };
  const read = async function* ({ cursor, retry, isTooYoung }) {
    for (const key of cursor ? retry : Object.keys(all))
      yield key === 'dated' && isTooYoung(sourceTime) ? { kind: 'deferred', key, sourceTime } : item(key, all[key]);
    yield { kind: 'checkpoint', cursor: 1 };
  };
  const { sync, time, sources, id } = await withSource(read, { selection: { minAgeDays: 7 } });
  expect(await sync()).toMatchObject({ seen: 3, stored: 1, excluded: 2 });
  expect(await sync()).toMatchObject({ seen: 0 });
  time.now += 6 * DAY;
  expect(await sync()).toMatchObject({ seen: 2, stored: 2 });
  expect((await sources.skipped(id)).items).toEqual([]);
});

it('fails a run that has a gap, until it is closed', async () => {
  const tally = { kind: 'tally', name: 'INBOX', expected: 5, found: 3 };
  const { sync, sources, id } = await withSource(async function* ({ retry }) {
    expect(retry).toEqual([]);
    yield tally;
  });
  expect(await sync()).toMatchObject({
    status: 'failed',
    seen: 1,
    failed: 1,
    error: expect.stringMatching('INBOX: The server counts 5'),
  });
  tally.found = 5;
  expect(await sync()).toMatchObject({ status: 'completed', seen: 0 });
  expect((await sources.skipped(id)).items).toEqual([]);
});

it('shows that it is throttled, and can be cancelled meanwhile', async () => {
  const { sync, sources, id } = await withSource(async function* ({ wait }) {
    await wait(DAY);
    yield item('a');
  });
  const run = sync();
  await expect
    .poll(async () => (await sources.get(id)).lastSyncStatusMessage, SOON)
    .toMatch('throttled by the server until 2030-01-02');
  await sources.cancel(id);
  expect(await run).toMatchObject({ status: 'cancelled', seen: 0 });
});

it('takes a consent once, in time, and from whoever began it', async () => {
  const consent = ({ settings }) => ({
    isGiven: 'password' in settings,
    url: ({ state }) => state,
    exchange: async ({ code }) => ({ password: code }),
  });
  const read = async function* ({ settings, saveSettings }) {
    await saveSettings({ password: `${settings.password}+` });
    yield item(settings.password);
  };
  const { archive, store, sources, id, sync, time } = await withSource(read, {}, { connector: { consent }, ...SECRET });
  expect(await sources.get(id)).toMatchObject({ status: 'pending_auth' });
  await expect(sync()).rejects.toThrow('consent');
  const begin = async () => ({
    code: 'tok3n',
    state: (await sources.beginConsent(id, { redirectUri: 'https://app.example.com/' })).url,
  });
  const late = await begin();
  time.now += DAY;
  const answer = await begin();
  await expect(sources.finishConsent(id, late)).rejects.toThrow('expired');
  await expect(archive.as({ id: 'u', roles: ['super-admin'] }).sources.finishConsent(id, answer)).rejects.toThrow(
    'something else',
  );
  expect(await sources.finishConsent(id, answer)).toMatchObject({ status: 'active' });
  await expect(sources.finishConsent(id, answer)).rejects.toThrow('expired');
  await sync();
  await sync();
  expect(await subjects(archive, '')).toEqual(['tok3n', 'tok3n+']);
  expect(JSON.stringify([await auditOf(store), await store.read('default', (r) => r.sources.get([id]))])).not.toContain(
    'tok3n',
  );
});
