import type { AuditFilter, AuditRecord, AuditRepository } from '@mailkeep/core';
import { type Expression, sql } from 'kysely';
import { equalities, listSql, repository } from './repository.js';
import type { Table } from './table.js';

export function auditRepository(table: Table<AuditRecord>): AuditRepository {
  const bound = (field: 'id' | 'timestamp', operator: string, value: number | undefined): Expression<boolean>[] =>
    value === undefined ? [] : [sql<boolean>`${table.column(field)} ${sql.raw(operator)} ${table.value(field, value)}`];
  const conditions = ({ from, to, upTo, ...equal }: AuditFilter = {}): Expression<boolean>[] => [
    ...equalities(table, equal as Partial<AuditRecord>),
    ...[...bound('timestamp', '>=', from), ...bound('timestamp', '<=', to), ...bound('id', '<=', upTo)],
  ];
  const rows = repository<AuditRecord, 'id', AuditFilter>(table, 'id', conditions);
  return {
    ...rows,
    async list({ maxBytes, ...options }) {
      if (maxBytes === undefined) return rows.list(options);
      const { rows: sizes } = await sql<{ bytes: unknown }>`select octet_length(details) as bytes
        ${listSql(table, 'id', conditions(options.where), options)}`.execute(table.db);
      let room = maxBytes;
      const tooMany = sizes.findIndex(({ bytes }) => {
        room -= Number(bytes);
        return room < 0;
      });
      return sizes.length === 0
        ? []
        : rows.list({ ...options, limit: tooMany < 0 ? sizes.length : Math.max(1, tooMany) });
    },
    groups: async ({ by, where, limit }) =>
      (await table.groups(by === 'day' ? { dayOf: 'timestamp' } : by, conditions(where), limit)).map(
        ({ key, count }) => ({ key, count }),
      ),
  };
}
