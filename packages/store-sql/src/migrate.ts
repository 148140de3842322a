import { MailkeepError } from '@mailkeep/core';
import { sql } from 'kysely';
import type { Db, SqlDatabase, SqlDialect } from './database.js';

/** Version N is the state after the first N. A released migration never changes. */
export type Migration = (db: Db, dialect: SqlDialect) => Promise<void>;

/** Brings one component's tables up to date in a single transaction, and refuses data of a newer version. */
export async function migrate(
  database: SqlDatabase,
  component: string,
  migrations: readonly Migration[],
): Promise<void> {
  const versionOf = async (db: Db): Promise<number> => {
    if ((await database.dialect.findTable('mailkeep_versions').execute(db)).rows.length === 0) return 0;
    const row = await db
      .selectFrom('mailkeep_versions')
      .select('version')
      .where('component', '=', component)
      .executeTakeFirst();
    const version = Number(row?.version ?? 0);
    if (version <= migrations.length) return version;
    throw new MailkeepError(
      'NEWER_FORMAT',
      `This archive was written by a newer version of Mailkeep: its ${component} has format ${version}, and this version reads up to ${migrations.length}. Upgrade Mailkeep to open it. Nothing was changed.`,
    );
  };
  if ((await database.read(versionOf)) === migrations.length) return;

  await database.write('migrations', async (db) => {
    // Another process may have migrated while this one waited.
    for (const migration of migrations.slice(await versionOf(db))) await migration(db, database.dialect);
    await sql`create table if not exists mailkeep_versions (component text primary key, version integer not null)`.execute(
      db,
    );
    await db
      .insertInto('mailkeep_versions')
      .values({ component, version: migrations.length })
      .onConflict((conflict) => conflict.column('component').doUpdateSet({ version: migrations.length }))
      .execute();
  });
}
