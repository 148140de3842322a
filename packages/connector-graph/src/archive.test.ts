import { mkdtemp, readdir, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createArchive } from '@mailkeep/core';
import { sqlite } from '@mailkeep/store-sqlite';
import { afterAll, afterEach, beforeEach, expect, it } from 'vitest';
import { graph } from './index.js';
import { refuse, startDouble, TENANT } from './testing/double.js';
import { Mailbox } from './testing/mailbox.js';

const double = await startDouble();
const dir = await mkdtemp(join(tmpdir(), 'mailkeep-graph-'));
let tenants = 0;
const root = await createArchive({
  ...sqlite({ dir }),
  ...{ connectors: [graph(double.options)], workerThreads: 1, secret: 'a secret that is long enough for the archive' },
});
let archive = root.tenant('unused');
let box = double.mailbox;

beforeEach(() => {
  archive = root.tenant(`t${tenants++}`);
  box = new Mailbox();
  Object.assign(double, {
    users: [{ ...double.users[0], mailbox: box }],
    requests: [],
    intercept: undefined,
    hasEmptyPages: false,
  });
});
afterEach(() => expect(double.faults).toEqual([]));
afterAll(async () => {
  await root.close();
  await double.close();
  await rm(dir, { recursive: true });
});

const add = (folder: string, subject: string, more = {}) =>
  box.add(
    folder,
    `From: bob@example.com\r\nSubject: ${subject}\r\nMessage-ID: <${subject}@example.com>\r\n\r\nText\r\n`,
    more,
  );
const create = (more = {}) =>
  archive.sources.create({ name: 'M365', provider: 'microsoft_365', providerConfig: TENANT, ...more });
const archived = async () => (await archive.messages.list({ limit: 100 })).items;
const failures = async (id: string) => (await archive.sources.skipped(id, { kind: 'failed' })).items;

async function sync(id: string) {
  const run = await archive.sources.sync(id);
  expect(run.seen).toBe(run.stored + run.duplicates + run.excluded + run.failed);
  return run;
}

/** Each step happens once, at the first request that matches. */
function inject(...steps: [RegExp, () => unknown][]) {
  double.intercept = (url: string) => {
    const at = steps.findIndex(([pattern]) => pattern.test(url));
    return at >= 0 && steps.splice(at, 1)[0]?.[1]();
  };
  return steps;
}

it('archives a tenant completely and once, through every fault', async () => {
  double.users.unshift({ id: 'g', mail: 'g@else.example', userPrincipalName: 'g#EXT#@example.com', userType: 'Guest' });
  const inbox = Array.from({ length: 7 }, (_, i) => add('Inbox', `in${i}`, { categories: ['Red'] }));
  for (let i = 0; i < 11; i++) add(`Inbox/Child ${i}`, `child${i}`);
  add('Inbox/Child 10/Grandchild', 'grandchild');
  add('Inbox/Hidden', 'hidden');
  box.folder('Inbox/Hidden', { isHidden: true });
  add('Search', 'searched');
  box.folder('Search', { '@odata.type': '#microsoft.graph.mailSearchFolder' });
  add('Inbox', 'softdeleted', { parentFolderId: 'deletions=' });
  const { id } = await create();
  double.hasEmptyPages = true;
  const left = inject(
    [/childFolders/, () => refuse(429, 'TooManyRequests', { 'retry-after': '0.01' })],
    [/\$value/, () => refuse(503, 'ServiceUnavailable')],
    [/\$value/, () => double.tokens.clear()],
    [/delta.*at=3/, () => void double.epoch++],
    [/M\/6=\/\$value/, () => box.remove(inbox[6])],
  );
  expect(await sync(id)).toMatchObject({ stored: 20, duplicates: 3, excluded: 2, failed: 0, error: null });
  expect(left).toEqual([]);
  double.users.shift();
  box.move(inbox[0], 'Kept');
  expect(await sync(id)).toMatchObject({ seen: 1, duplicates: 1, error: null });
  double.epoch++;
  add('Inbox', 'late');
  expect(await sync(id)).toMatchObject({ stored: 1, duplicates: 20, failed: 0, error: null });
  expect(await sync(id)).toMatchObject({ seen: 0, error: null });

  const all = await archived();
  const by = Object.fromEntries(all.map((message) => [message.subject, message]));
  expect([all.length, Object.keys(by).length]).toEqual([21, 21]);
  expect(by.in0).toMatchObject({ folders: ['Inbox', 'Kept'], tags: ['Red'], userEmail: 'ann@example.com' });
  expect(by.grandchild.folders).toEqual(['Inbox/Child 10/Grandchild']);
  expect(by.softdeleted.folders).toEqual(['Recoverable Items/Deletions']);
});

it('fails a message or a folder alone, and tries it again', async () => {
  const [, gone] = ['broken', 'gone', 'good'].map((subject) => add('Inbox', subject));
  add('Locked', 'locked');
  add('Open', 'open');
  const { id } = await create();
  double.intercept = (url: string) =>
    (/M\/[01]=\/\$value/.test(url) && refuse(500, 'ErrorInternalServerError')) ||
    (url.includes('F/2=/messages') && refuse(403, 'ErrorAccessDenied'));
  expect(await sync(id)).toMatchObject({ stored: 2, failed: 3, error: expect.stringContaining('Locked') });
  double.intercept = undefined;
  box.remove(gone);
  expect(await sync(id)).toMatchObject({ seen: 2, stored: 2, error: null });
  expect(await failures(id)).toEqual([]);
});

it.each([
  [429, /keeps throttling/],
  [401, /refuses the token/],
])('ends the mailbox at a lasting %i, and loses nothing', async (status, cause) => {
  for (let i = 0; i < 12; i++) add('Inbox', `m${i}`);
  const { id } = await create();
  double.intercept = (url: string) => url.includes('M/4=/$value') && refuse(status, 'Refused');
  expect((await sync(id)).error).toMatch(cause);
  expect((await failures(id)).map(({ key }) => key)).toEqual(['']);
  Object.assign(double, { intercept: undefined, pageSize: 9, mostAtOnce: 0 });
  expect((await sync(id)).error).toBeNull();
  double.pageSize = 3;
  expect(double.mostAtOnce).toBeLessThanOrEqual(4);
  expect(await archived()).toHaveLength(12);
});

it('enumerates once more after a gap, and then reports it without downloading', async () => {
  add('Inbox', 'shown');
  add('Inbox', 'withheld', { isWithheld: true });
  const { id } = await create();
  for (const downloads of [1, 2, 2]) {
    expect((await sync(id)).error).toMatch(/counts 2 here, but showed only 1/);
    expect(double.downloads()).toBe(downloads);
  }
});

it('reports a missing child folder, and takes new mail for no gap', async () => {
  add('Inbox', 'first');
  const child = box.folder('Inbox/Child', { isWithheld: true });
  const { id } = await create();
  inject([/\$value/, () => void add('Inbox', 'meanwhile')]);
  expect((await sync(id)).stored).toBe(2);
  expect((await failures(id)).map(({ key }) => key)).toEqual(['(count) Inbox (folders)']);
  child.isWithheld = false;
  expect(await sync(id)).toMatchObject({ seen: 0, error: null });
});

it('downloads nothing that the selection leaves out', async () => {
  add('Junk', 'junk');
  add('Inbox', 'young', { receivedDateTime: new Date(Date.now() - 60_000).toISOString() });
  const { id } = await create({ selection: { excludeFolders: ['Junk'], minAgeDays: 1 } });
  expect(await sync(id)).toMatchObject({ seen: 1, excluded: 1, error: null });
  expect(double.downloads()).toBe(0);
  await archive.sources.update(id, { selection: { excludeFolders: ['Junk'] } });
  expect(await sync(id)).toMatchObject({ seen: 1, stored: 1 });
});

it('keeps what was sent beside its draft', async () => {
  const draft = add('Drafts', 'draft', { isDraft: true });
  const { id } = await create();
  await sync(id);
  box.move(Object.assign(draft, { isDraft: false, raw: draft.raw.replace('Text', 'Finished') }), 'Sent');
  expect((await sync(id)).stored).toBe(1);
});

it('follows no link to another origin', async () => {
  const other = await startDouble();
  box.folder('Inbox');
  const { id } = await create();
  inject([/delta/, () => ({ body: { value: [], '@odata.nextLink': `${other.options.graphUrl}/v1.0/users` } })]);
  const run = await sync(id).finally(other.close);
  expect(run.error).toMatch(/leads away/);
  expect(other.requests).toEqual([]);
});

it('reads one account by consent, and stores each new refresh token sealed', async () => {
  add('Inbox', 'mine');
  const { id, status } = await create({ providerConfig: { ...TENANT, username: 'ann@example.com' } });
  expect(status).toBe('pending_auth');
  const begin = () => archive.sources.beginConsent(id, { redirectUri: 'https://app.example/back' });
  const stale = double.authorize((await begin()).url);
  const answer = double.authorize((await begin()).url);
  // The verifier in the first state does not fit the second challenge.
  await expect(archive.sources.finishConsent(id, stale)).rejects.toThrow(/invalid_grant/);
  await archive.sources.finishConsent(id, answer);
  expect(await sync(id)).toMatchObject({ stored: 1, error: null });
  const newest = double.refreshToken;
  double.redeemed = [];
  expect(await sync(id)).toMatchObject({ seen: 0, error: null });
  expect(double.redeemed[0]).toBe(newest);
  const files = (await readdir(dir, { recursive: true, withFileTypes: true })).filter((entry) => entry.isFile());
  expect(files).not.toEqual([]);
  for (const file of files)
    expect((await readFile(join(file.parentPath, file.name))).includes('rotating-token')).toBe(false);
});
