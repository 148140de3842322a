import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { createArchive } from '@mailkeep/core';
import { blobStoreSuite, searchSuite, storeSuite } from '@mailkeep/testkit';
import pg from 'pg';
import { afterAll, expect, it, onTestFinished } from 'vitest';
import { postgres } from './index.js';

const { MAILKEEP_TEST_POSTGRES_URL: url, MAILKEEP_TEST_PGBOUNCER_URL: pooledUrl } = process.env;
const admin = new pg.Pool({ connectionString: url });
const schemas = [];
const newSchema = () => schemas[schemas.push(`test_${randomBytes(6).toString('hex')}`) - 1];

afterAll(async () => {
  for (const schema of schemas) await admin.query(`drop schema if exists ${schema} cascade`);
  await admin.end();
});

for (const [name, address] of [
  ['PostgreSQL', url],
  ['PostgreSQL behind PgBouncer', pooledUrl],
]) {
  const fixture = (part) => () => {
    const schema = newSchema();
    return { create: () => postgres({ url: address, schema })[part] };
  };
  storeSuite(name, fixture('store'));
  blobStoreSuite(name, fixture('blobs'));
  searchSuite(name, fixture('search'));
}

async function open(options) {
  const archive = await createArchive(postgres(options));
  onTestFinished(() => archive.close());
  return archive;
}

it("lives beside the host's tables, on one connection of the host's pool, and leaves both as they were", async () => {
  const [own, schema] = [newSchema(), newSchema()];
  const pool = new pg.Pool({
    connectionString: url,
    max: 1,
    options: `-c search_path=${own} -c synchronous_commit=off`,
  });
  onTestFinished(() => pool.end());
  await pool.query(`create schema ${own}; create table messages as select 'mine' as owner`);
  const archive = await open({ pool, schema });
  await Promise.all(['a', 'b'].map((tenant) => archive.tenant(tenant).ingest('Subject: beside\n\nhello')));
  expect((await archive.tenant('a').search('beside')).total).toBe(1);
  await archive.close();
  expect((await pool.query("select *, current_setting('jit') as jit from messages")).rows).toEqual([
    { owner: 'mine', jit: 'on' },
  ]);
  expect((await pool.query('select tablename from pg_tables where schemaname = $1', [own])).rowCount).toBe(1);
  expect((await pool.query(`select from ${schema}.receipts`)).rowCount).toBeLessThan(10);
});

it.each(['before', 'after'])(
  'writes exactly once when the connection goes %s the commit takes effect',
  async (when) => {
    let isArmed = false;
    const connect = async () => {
      const client = await admin.connect();
      const query = async (text, values) => {
        if (text !== 'commit' || !isArmed) return client.query(text, values);
        isArmed = false;
        if (when === 'after') await client.query(text);
        return client.query('select pg_terminate_backend(pg_backend_pid())');
      };
      return { query, release: client.release, on: client.on.bind(client), off: client.off.bind(client) };
    };
    const { store } = postgres({ pool: { connect }, schema: newSchema() });
    await store.start();
    isArmed = true;
    const written = await store.write('a', async ({ settings }) => {
      const name = `entry ${await settings.count()}`;
      await settings.put([{ name, value: 1 }]);
      return name;
    });
    expect([isArmed, written, await store.read('a', ({ settings }) => settings.count())]).toEqual([
      false,
      'entry 0',
      1,
    ]);
    await store.close();
  },
);

it('refuses a newer version', async () => {
  const schema = newSchema();
  await (await open({ url: `${url}${url.includes('?') ? '&' : '?'}schema=${schema}` })).close();
  await admin.query(`update ${schema}.mailkeep_versions set version = 999`);
  await expect(open({ url, schema })).rejects.toMatchObject({ code: 'NEWER_FORMAT' });
});

it('names a wrong address, database or encoding at once, without the password', async () => {
  const server = createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const error = await open({ url: `postgres://u:hunter2@127.0.0.1:${server.address().port}/x` }).catch(
    (thrown) => thrown,
  );
  expect(error).toMatchObject({ code: 'UNAVAILABLE', message: expect.not.stringContaining('hunter2') });

  const name = newSchema();
  const other = Object.assign(new URL(url), { pathname: name }).href;
  await expect(open({ url: other })).rejects.toThrow(`database "${name}" does not exist`);
  await admin.query(`create database ${name} encoding 'LATIN1' template template0 lc_collate 'C' lc_ctype 'C'`);
  await expect(open({ url: other })).rejects.toThrow(/encoding LATIN1/);
  await admin.query(`drop database ${name} with (force)`);
  expect(() => postgres({ url, schema: 'a"; drop' })).toThrow(/schema/);
});
