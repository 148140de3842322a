// Data that a release has stored must open, whole, in every later one.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import pg from 'pg';
import { expect, it } from 'vitest';
import { contentsOf, OPTIONS } from './formats/sample.js';
import { folder, open, subjects } from './support/archive.ts';
import { mail } from './support/mail.js';
import { schemaOf } from './support/storage.js';

const FORMATS = join(import.meta.dirname, 'formats');
const kind = process.env.MAILKEEP_TEST_STORE ?? 'sqlite';

async function restore(read) {
  if (kind === 'sqlite')
    return folder(Object.fromEntries(['store.db', 'blobs.db', 'search.db'].map((file) => [file, read(file)])));
  const place = folder();
  const client = new pg.Client(process.env.MAILKEEP_TEST_POSTGRES_URL);
  await client.connect();
  await client
    .query(String(read('postgres.sql')).replaceAll('fixture_schema', schemaOf(place)))
    .finally(() => client.end());
  return place;
}

it.each(readdirSync(FORMATS).filter((name) => !name.endsWith('.js')))(
  'opens the archive that %s wrote',
  async (name) => {
    const read = (file) => gunzipSync(readFileSync(join(FORMATS, name, `${file}.gz`)));
    const { contents, key, checkpoint, password } = JSON.parse(read(`${kind}.json`));
    const { archive, errors } = await open(OPTIONS, { place: await restore(read) });
    expect(await contentsOf(archive)).toMatchObject(contents);

    await archive.extract();
    for (const id of ['default', 'acme']) expect((await archive.tenant(id).verify()).problems).toEqual([]);
    expect(await archive.audit.verify({ checkpoint })).toMatchObject({ ok: true });
    expect(await subjects(archive, 'attachment:"extracted words"')).toEqual(['Grüße 発票', 'reply']);
    expect((await archive.as(await archive.authenticate(key)).messages.list()).items).toMatchObject([
      { subject: 'synced' },
    ]);
    await archive.auth.login({ email: 'reader@example.com', password });
    const source = (await archive.sources.list()).find(({ provider }) => provider === 'sample');
    expect(await archive.sources.sync(source.id)).toMatchObject({ status: 'completed', seen: 0 });
    expect(await archive.ingest(mail('new', 'agreed'))).toMatchObject({ isOnLegalHold: true });
    expect(errors).toEqual([]);
  },
);
