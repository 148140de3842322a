import type { Store } from '@mailkeep/core';
import type { SqlDatabase } from './database.js';
import { migrate } from './migrate.js';
import { STORE_MIGRATIONS } from './migrations.js';
import { repositories } from './repositories.js';

/** The Store on any SQL database. It starts, migrates and closes the database. */
export function sqlStore(database: SqlDatabase): Store {
  const { dialect } = database;
  return {
    name: database.name,
    async start() {
      await database.start?.();
      await migrate(database, 'store', STORE_MIGRATIONS);
    },
    close: async () => database.close?.(),
    scrub: database.scrub,
    read: (tenantId, work) => database.read((db) => work(repositories(db, dialect, tenantId))),
    write: (tenantId, work) =>
      database.write(`tenant ${tenantId}`, async (db) => {
        await db
          .insertInto('tenants')
          .values({ id: tenantId })
          .onConflict((conflict) => conflict.doNothing())
          .execute();
        return work(repositories(db, dialect, tenantId));
      }),
    async tenants() {
      const rows = await database.read((db) => db.selectFrom('tenants').select('id').orderBy('id').execute());
      return rows.map(({ id }) => String(id));
    },
  };
}
