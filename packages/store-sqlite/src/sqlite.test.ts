import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createArchive } from '@mailkeep/core';
import { migrate } from '@mailkeep/store-sql';
import { sql } from '@mailkeep/store-sql/kysely';
import { blobStoreSuite, searchSuite, storeSuite } from '@mailkeep/testkit';
import Database from 'better-sqlite3';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { sqliteDatabase } from './connection/database.js';
import { sqlite } from './index.js';

const fixture = (part) => () => {
  const dir = mkdtempSync(join(tmpdir(), 'mailkeep-'));
  return { create: () => sqlite({ dir })[part], close: () => rmSync(dir, { recursive: true }) };
};

storeSuite('SQLite', fixture('store'));
blobStoreSuite('SQLite', fixture('blobs'));
searchSuite('SQLite', fixture('search'));

it('gives any page of any result, while documents are replaced and removed', async () => {
  const { search } = sqlite({ dir: ':memory:' });
  await search.start();
  onTestFinished(() => search.close());
  const idOf = (n) => `00000000-0000-7000-8000-${String(n).padStart(12, '0')}`;
  const word = (term) => ({ op: 'text', fields: ['body'], terms: [term], prefix: false });
  const PARTS = [
    [word('a'), ({ body }) => body.includes('a')],
    [{ op: 'not', of: word('b') }, ({ body }) => !body.includes('b')],
    [{ op: 'eq', field: 'userEmail', value: 'x' }, ({ userEmail }) => userEmail === 'x'],
    [{ op: 'gte', field: 'sentAt', value: 0 }, ({ sentAt }) => sentAt >= 0],
    [{ op: 'lt', field: 'sentAt', value: 3 }, ({ sentAt }) => sentAt < 3],
    [
      { op: 'not', of: { op: 'in', field: 'id', values: [idOf(1), idOf(2)] } },
      ({ id }) => id !== idOf(1) && id !== idOf(2),
    ],
  ];
  const [id, sentAt] = [fc.nat(30).map(idOf), fc.integer({ min: -1, max: 4 })];
  const step = fc.record({
    put: fc.record({ id, sentAt, body: fc.constantFrom('a', 'b', 'a c'), userEmail: fc.constantFrom('x', 'y') }),
    isGoneNext: fc.boolean(),
    parts: fc.subarray(PARTS),
    request: fc.record({
      sort: fc.constantFrom('date_asc', 'date_desc'),
      limit: fc.integer({ min: 0, max: 5 }),
      offset: fc.nat(12),
      after: fc.option(fc.record({ id, sentAt }), { nil: undefined, freq: 2 }),
    }),
  });
  const model = new Map();
  for (const { put, isGoneNext, parts, request } of fc.sample(step, { seed: 12, numRuns: 400 })) {
    const text = { body: put.body, subject: '', from: '', to: '', cc: '', bcc: '', filename: '', attachment: '' };
    const fields = {
      threadId: put.id,
      ingestionSourceId: put.id,
      revision: 1,
      archivedAt: 0,
      sizeBytes: 0,
      hasAttachments: false,
    };
    await search.index('t', [
      { ...put, ...fields, senderEmail: null, messageIdHeader: null, recipients: [], folders: [], tags: [], text },
    ]);
    model.set(put.id, put);
    const order = (a, b) => (request.sort === 'date_asc' ? 1 : -1) * (a.sentAt - b.sentAt || a.id.localeCompare(b.id));
    const all = [...model.values()].filter((each) => parts.every(([, holds]) => holds(each))).sort(order);
    const hits = all
      .filter((each) => !request.after || order(each, request.after) > 0)
      .slice(request.offset)
      .slice(0, request.limit);
    expect(await search.query('t', { query: { op: 'and', of: parts.map(([part]) => part) }, ...request })).toEqual({
      total: all.length,
      hits: hits.map((hit) => ({ id: hit.id, sentAt: hit.sentAt })),
    });
    // The newest row goes, whose number the next must not get.
    if (isGoneNext && model.delete(put.id)) await search.remove('t', [put.id]);
  }
});

it('looks rows up by index, and does not read their whole tenant', async () => {
  const dir = mkdtempSync(join(tmpdir(), 'mailkeep-'));
  onTestFinished(() => rmSync(dir, { recursive: true }));
  await (await createArchive(sqlite({ dir }))).close();
  const db = new Database(join(dir, 'store.db'));
  for (const [table, column, key] of [
    ['messages', 'id', 'id'],
    ['messages', 'thread_id', 'id'],
    ['links', 'message_id', 'key'],
    ['credentials', 'hash', 'id'],
  ]) {
    for (const test of ["= x'00'", "in (select value from jsonb_each('[]'))"]) {
      const query = `select * from ${table} where likely(tenant_id = 'a') and ${column} ${test} order by ${key} limit 9`;
      expect(db.prepare(`explain query plan ${query}`).get().detail).toContain(`AND ${column}=?`);
    }
  }
  db.close();
});

function folder() {
  const dir = mkdtempSync(join(tmpdir(), 'mailkeep-'));
  onTestFinished(() => rmSync(dir, { recursive: true }));
  return dir;
}

async function archiveWithMail() {
  const dir = folder();
  const archive = await createArchive(sqlite({ dir }));
  await archive.ingest('Subject: kept\n\nhello');
  await archive.close();
  return dir;
}

async function database(options = {}) {
  const path = join(folder(), 'test.db');
  const db = sqliteDatabase({ path, pageBytes: 4096, busyTimeoutMs: 1000, erases: true, ...options });
  await db.start();
  onTestFinished(() => db.close());
  return { db, path };
}

describe('the files', () => {
  it('are not touched by the factory, which checks its options', () => {
    const dir = join(folder(), 'new');
    sqlite({ dir });
    expect(existsSync(dir)).toBe(false);
    expect(() => sqlite({ directory: dir })).toThrow(/Invalid sqlite options.*dir/);
  });

  it('are three once the archive is closed', async () => {
    expect(readdirSync(await archiveWithMail()).sort()).toEqual(['blobs.db', 'search.db', 'store.db']);
  });

  it.each(['store.db', 'blobs.db'])('refuse a %s of a newer version, and leave it as it is', async (name) => {
    const dir = await archiveWithMail();
    new Database(join(dir, name)).exec('update mailkeep_versions set version = 999').close();
    const before = readFileSync(join(dir, name));
    await expect(createArchive(sqlite({ dir }))).rejects.toMatchObject({
      code: 'NEWER_FORMAT',
      message: expect.stringMatching(/newer version of Mailkeep.*999.*Upgrade/),
    });
    expect(readFileSync(join(dir, name)).equals(before)).toBe(true);
  });

  it('name a store that is no database', async () => {
    const dir = folder();
    writeFileSync(join(dir, 'store.db'), 'not a database '.repeat(100));
    await expect(createArchive(sqlite({ dir }))).rejects.toMatchObject({ code: 'DAMAGED', message: /store\.db/ });
    await expect(createArchive(sqlite({ dir: join(dir, 'store.db') }))).rejects.toThrow(/folder: it is a file/);
  });

  it('take mail while the index is damaged, and say how to mend it', async () => {
    const dir = await archiveWithMail();
    writeFileSync(join(dir, 'search.db'), 'not a database '.repeat(100));
    const archive = await createArchive(sqlite({ dir }));
    onTestFinished(() => archive.close());
    await archive.ingest('Subject: second\n\nhello');
    await expect(archive.search('hello')).rejects.toThrow(/search\.db is damaged.*Delete it and reindex/);
    rmSync(join(dir, 'search.db'));
    await archive.reindex();
    expect((await archive.search('hello')).total).toBe(2);
  });

  it('keep tenants apart when an older index is restored under an open archive', async () => {
    const dir = await archiveWithMail();
    const archive = await createArchive(sqlite({ dir }));
    onTestFinished(() => archive.close());
    const copy = async (from, to) => {
      const db = new Database(join(dir, from));
      await db.backup(join(dir, to)).finally(() => db.close());
    };
    const other = archive.tenant('other');
    const totals = () =>
      Promise.all([archive, other].map(async (each) => (await each.search('secret', { limit: 1 })).total));
    await copy('search.db', 'old.db');
    for (const n of [1, 2, 3]) await archive.ingest(`Subject: ${n}\n\nhello`);
    for (const n of [1, 2, 3]) await other.ingest(`Subject: ${n}\n\nhello secret`);
    for (const each of [archive, other]) await each.search('hello');
    await copy('old.db', 'search.db');
    for (const each of [other, archive]) await each.reindex();
    expect(await totals()).toEqual([0, 3]);
  });
});

describe('a connection', () => {
  it('commits with a full flush', async () => {
    const { db } = await database();
    const { rows } = await db.write('', (tx) => sql`select * from pragma_synchronous, pragma_journal_mode`.execute(tx));
    expect(rows).toEqual([{ synchronous: 2, journal_mode: 'wal' }]);
  });

  it('names a full disk, and carries on when there is room', async () => {
    const { db } = await database();
    const run = (text) => db.write('', (tx) => sql.raw(text).execute(tx));
    await run('create table t (x)');
    await run('pragma max_page_count = 5');
    await expect(run('insert into t values (zeroblob(100000))')).rejects.toMatchObject({ code: 'DISK_FULL' });
    await run('pragma max_page_count = 5000');
    await run('insert into t values (zeroblob(100000))');
    expect((await run('select count(*) as n from t')).rows).toEqual([{ n: 1 }]);
  });

  it('names a lock that another process keeps', async () => {
    const { db, path } = await database({ busyTimeoutMs: 20 });
    await db.write('', async () => {});
    const other = new Database(path).exec('begin immediate');
    await expect(db.write('', async () => {})).rejects.toThrow(/another process has kept it locked/);
    other.close();
  });

  it('refuses a query after its transaction', async () => {
    const { db } = await database();
    const leaked = await db.write('', async (tx) => ({ tx }));
    await expect(sql`select 1`.execute(leaked.tx)).rejects.toMatchObject({ code: 'CLOSED' });
  });
});

describe('migrations', () => {
  const step = (text) => (tx) => sql.raw(text).execute(tx);
  const first = step('create table t as select 1 as x');

  it('run only those that are new, and all of them or none', async () => {
    const { db } = await database();
    const value = async () => (await db.read(step('select x from t'))).rows;
    await migrate(db, 'test', [first]);
    await expect(migrate(db, 'test', [first, step('update t set x = x + 1'), step('nonsense')])).rejects.toThrow(
      /syntax/,
    );
    expect(await value()).toEqual([{ x: 1 }]);
    for (const _ of [1, 2]) await migrate(db, 'test', [first, step('update t set x = x + 1')]);
    expect(await value()).toEqual([{ x: 2 }]);
  });
});
