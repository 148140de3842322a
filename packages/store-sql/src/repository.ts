import type { Having, Repository } from '@mailkeep/core';
import { type Expression, sql } from 'kysely';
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
    list({ limit, offset = 0, after, descending, where }) {
      const tests = where ? conditions(where) : [];
      if (after !== undefined) {
        tests.push(sql<boolean>`${table.column(key)} ${sql.raw(descending ? '<' : '>')} ${table.value(key, after)}`);
      }
      return all(
        sql`${table.where(...tests)} order by ${table.column(key)} ${sql.raw(descending ? 'desc' : 'asc')} limit ${limit} offset ${offset}`,
      );
    },
    count: async (where) => (await table.totals(table.where(...(where ? conditions(where) : [])))).count,
    put: (records) => table.insert(records, key),
    async delete(keys) {
      if (keys.length > 0) await sql`delete ${table.where(table.isIn(key, keys))}`.execute(table.db);
    },
  };
}

function equalities<T extends object>(table: Table<T>, where: Partial<T>): Expression<boolean>[] {
  return table.fields
    .filter((field) => where[field] !== undefined)
    .map((field) => table.isIn(field, [where[field]].flat()));
}
