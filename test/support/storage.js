import { createHash } from 'node:crypto';
import { postgres } from '@mailkeep/store-postgres';
import { sqlite } from '@mailkeep/store-sqlite';
import pg from 'pg';

const url = process.env.MAILKEEP_TEST_POSTGRES_URL;
const isPostgres = process.env.MAILKEEP_TEST_STORE === 'postgres';

/** A place is a temporary folder. On PostgreSQL it stands for a schema. */
export function schemaOf(place) {
  return `test_${createHash('sha256').update(place).digest('hex').slice(0, 16)}`;
}

/** The store, blobs and search that the tests run on. */
export function openStorage(place) {
  return isPostgres ? postgres({ url, schema: schemaOf(place) }) : sqlite({ dir: place });
}

export async function dropStorage(place, onPostgres = isPostgres) {
  if (!onPostgres) return;
  const client = new pg.Client(url);
  await client.connect();
  await client.query(`drop schema if exists ${schemaOf(place)} cascade`).finally(() => client.end());
}
