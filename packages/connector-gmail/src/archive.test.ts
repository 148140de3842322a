import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createArchive } from '@mailkeep/core';
import { sqlite } from '@mailkeep/store-sqlite';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { gmail } from './index.js';
import { CLIENT, REFRESH_TOKEN, refusal, startGoogle } from './testing/double.js';

const LIST = /\/messages\?/;
const GET = /\/messages\//;
const dir = mkdtempSync(join(tmpdir(), 'mailkeep-gmail-'));
const mail = (subject) => `From: pat@example.com\r\nSubject: ${subject}\r\n\r\nText\r\n`;

// One archive for all tests, each with a tenant and a double of its own behind the same connector.
let root;
let current;
let tenants = 0;
beforeAll(async () => {
  const google = await startGoogle();
  const connector = gmail(google.options);
  for (const name of ['test', 'mailboxes', 'read', 'consent']) connector[name] = (context) => current[name](context);
  await google.close();
  root = await createArchive({
    ...sqlite({ dir }),
    connectors: [connector],
    workerThreads: 1,
    secret: 's3cret-'.repeat(8),
  });
});
afterAll(async () => {
  await root.close();
  rmSync(dir, { recursive: true });
});

async function setUp(subjects, source = {}) {
  const google = await startGoogle();
  current = gmail(google.options);
  onTestFinished(() => current.close().then(google.close));
  const ids = [...subjects].map((subject) => google.admin.add(mail(subject)));
  const archive = root.tenant(`t${++tenants}`);
  const { id, status } = await archive.sources.create({
    name: 'google',
    provider: 'google_workspace',
    providerConfig: google.settings,
    ...source,
  });
  async function sync() {
    google.requests.length = 0;
    const run = await archive.sources.sync(id);
    expect(run.seen).toBe(run.stored + run.duplicates + run.excluded + run.failed);
    return run;
  }
  const emails = async () => (await archive.messages.list({ sourceId: id })).items;
  const held = async () =>
    (await emails())
      .map(({ subject }) => subject)
      .sort()
      .join('');
  const skipped = async () => (await archive.sources.skipped(id)).items;
  return { google, box: google.admin, ids, archive, id, status, sync, emails, held, skipped };
}

it('ends complete through throttling, an empty page, expired tokens and a vanished message', async () => {
  const { google, box, ids, sync, held } = await setUp('abcde');
  box.add(mail('f'), ['SPAM']);
  box.add(undefined, ['CHAT']);
  const rules = [
    google.inject(LIST, () => [200, { nextPageToken: 'z' }]),
    google.inject(GET, () => refusal(403, 'rateLimitExceeded')),
    google.inject(GET, () => refusal(429, 'userRateLimitExceeded')),
    google.inject(new RegExp(`/${ids[2]}`), google.expireTokens),
    google.inject(new RegExp(`/${ids[1]}`), () => box.messages.delete(ids[1])),
  ];
  expect(await sync()).toMatchObject({ error: null, stored: 5, excluded: 2, failed: 0 });
  expect(rules.map(({ times }) => times)).toEqual([0, 0, 0, 0, 0]);
  expect(await held()).toBe('acdef');
  expect(await sync()).toMatchObject({ error: null, seen: 0 });
});

it('recovers from expired history, with mail arriving meanwhile', async () => {
  const { google, box, sync, held } = await setUp('abc');
  await sync();
  box.add(mail('d'));
  box.oldestHistoryId = box.historyId;
  google.inject(/messages\?.*pageToken/, () => box.add(mail('e')));
  expect(await sync()).toMatchObject({ error: null, stored: 2, duplicates: 3 });
  expect(await held()).toBe('abcde');
  expect(await sync()).toMatchObject({ error: null, seen: 0 });
});

it('leaves out users without Gmail until they have it', async () => {
  const { google, sync, held, skipped } = await setUp('a');
  google.addUser('left@example.com').suspended = true;
  const later = Object.assign(google.addUser('later@example.com'), { hasGmail: false });
  expect(await sync()).toMatchObject({ error: null, stored: 1, excluded: 2, failed: 0 });
  Object.assign(later, { hasGmail: true }).add(mail('b'));
  await sync();
  expect(await held()).toBe('ab');
  expect(await skipped()).toMatchObject([{ mailbox: 'left@example.com' }]);
});

it('makes folders and tags of labels, and follows changes of folder only', async () => {
  const { box, ids, sync, emails, held } = await setUp('a', { selection: { excludeFolders: ['Trash'] } });
  const binned = box.add(mail('b'), ['TRASH']);
  await sync();
  box.label(ids[0], 'STARRED');
  expect(await sync()).toMatchObject({ seen: 0 });
  box.label(ids[0], 'Work/Tax');
  await sync();
  expect(await emails()).toMatchObject([{ folders: ['INBOX', 'Work/Tax'], tags: ['STARRED'] }]);
  box.unlabel(binned, 'TRASH');
  await sync();
  expect(await held()).toBe('ab');
});

it('fails broken messages alone, and answers them in the next run', async () => {
  const { google, box, ids, sync, held, skipped } = await setUp('abc');
  const rule = google.inject(new RegExp(`/(${ids[0]}|${ids[1]})`), () => refusal(500, 'backendError'), Infinity);
  expect(await sync()).toMatchObject({ stored: 1, failed: 2 });
  rule.times = 0;
  box.messages.delete(ids[0]);
  expect(await sync()).toMatchObject({ seen: 1, stored: 1 });
  expect([await held(), await skipped()]).toEqual(['bc', []]);
});

it.each([
  ['resumes', 0, 0],
  ['restarts after a bad page token', 1, 2],
])('ends a mailbox that is out of quota, and %s', async (_, badTokens, duplicates) => {
  const { google, ids, sync, held, skipped } = await setUp('abcd');
  const rule = google.inject(new RegExp(`/${ids[1]}`), () => refusal(403, 'rateLimitExceeded'), Infinity);
  expect(await sync()).toMatchObject({ status: 'failed', stored: 2 });
  expect(await skipped()).toMatchObject([{ key: '', reason: expect.stringContaining('rateLimitExceeded') }]);
  rule.times = 0;
  google.inject(LIST, () => refusal(400, 'invalidArgument', 'Invalid pageToken'), badTokens);
  expect(await sync()).toMatchObject({ error: null, stored: 2, duplicates });
  expect(await held()).toBe('abcd');
});

it('mends a gap by listing once more', async () => {
  const { box, ids, sync, held, skipped } = await setUp('ab');
  box.hidden.add(ids[0]);
  expect(await sync()).toMatchObject({ status: 'failed', stored: 1 });
  box.hidden.clear();
  expect(await sync()).toMatchObject({ error: null, stored: 1 });
  expect([await held(), await skipped()]).toEqual(['ab', []]);
});

it('keeps reporting a gap that stays, without listing again', async () => {
  const { google, box, ids, sync } = await setUp('ab');
  box.hidden.add(ids[0]);
  for (const lists of [true, true, false, false]) {
    expect(await sync()).toMatchObject({ status: 'failed', failed: 1 });
    expect(google.requests.some((url) => url.includes('/messages'))).toBe(lists);
  }
});

it('gets consent with PKCE, and stores no secret in clear', async () => {
  const { google, archive, id, status, sync, held } = await setUp('a', { providerConfig: CLIENT });
  expect(status).toBe('pending_auth');
  const begin = async () =>
    google.approve((await archive.sources.beginConsent(id, { redirectUri: 'https://app.example/back' })).url);
  const [other, answer] = [await begin(), await begin()];
  await expect(archive.sources.finishConsent(id, { ...answer, code: other.code })).rejects.toThrow('invalid_grant');
  await archive.sources.finishConsent(id, answer);
  await sync();
  expect(await held()).toBe('a');
  const files = readdirSync(dir, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const stored = Buffer.concat(files.map(({ parentPath, name }) => readFileSync(join(parentPath, name))));
  expect(['google_workspace', REFRESH_TOKEN, CLIENT.clientSecret].map((text) => stored.includes(text))).toEqual([
    true,
    false,
    false,
  ]);
});
