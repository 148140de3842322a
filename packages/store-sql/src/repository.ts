import type { Having, ListOptions, Repository } from '@mailkeep/core/store';
import { type Expression, type RawBuilder, sql } from 'kysely';
import type { Table } from './table.js';

/** `conditions` translates the repository's `where`; by default, as `Having` says. */
export function repository<T extends object, Key extends keyof T & string, Where = Having<T, keyof T>>(
  table: Table<T>,
  key: Key,
  conditions: (where: Where) => Expression<boolean>[] = (where) => equalities(table, where as Partial<T>),
): Repository<T, Key, Where> {
  const all = (rest: ReturnType<Table<T>['where']>): Promise<T[]> => table.select(table.fields, rest) as Promise<T[]>;
  return {
    key,
    get: async (keys) => (keys.length === 0 ? [] : all(table.where(table.isIn(key, keys)))),
    list: (options) => all(listSql(table, key, options.where ? conditions(options.where) : [], options)),
    count: async (where) => (await table.totals(table.where(...(where ? conditions(where) : [])))).count,
    put: (records) => table.insert(records, key),
    async delete(keys) {
      if (keys.length > 0) await sql`delete ${table.where(table.isIn(key, keys))}`.execute(table.db);
    },
  };
}

/** From `from` on. */
export function listSql<T extends object, Key extends keyof T & string>(
  table: Table<T>,
  key: Key,
  tests: Expression<boolean>[],
  { limit, offset = 0, after, descending }: ListOptions<T[Key], unknown>,
): RawBuilder<unknown> {
  const column = table.column(key);
  const start =
    after === undefined ? [] : [sql<boolean>`${column} ${sql.raw(descending ? '<' : '>')} ${table.value(key, after)}`];
  return sql`${table.where(...tests, ...start)} order by ${column} ${sql.raw(descending ? 'desc' : 'asc')} limit ${limit} offset ${offset}`;
}

export function equalities<T extends object>(table: Table<T>, where: Partial<T>): Expression<boolean>[] {
  return table.fields
    .filter((field) => where[field] !== undefined)
    .map((field) => table.isIn(field, [where[field]].flat()));
}
