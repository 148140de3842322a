import type { AuditRecord, AuditRepository, AuditWhere } from '@mailkeep/core/store';
import { type Expression, sql } from 'kysely';
import { equalities, listSql, repository } from './repository.js';
import type { Table } from './table.js';

/** `redaction` is parsed here, so that a row that was tampered with can still be read, and named. */
export type AuditRow = Omit<AuditRecord, 'redaction'> & { redaction: string };

function toRecord(row: AuditRow): AuditRecord {
  try {
    return { ...row, redaction: JSON.parse(row.redaction) };
  } catch {
    return { ...row, redaction: {} };
  }
}

export function auditRepository(table: Table<AuditRow>): AuditRepository {
  const bound = (field: 'id' | 'timestamp', operator: string, value: number | undefined): Expression<boolean>[] =>
    value === undefined ? [] : [sql<boolean>`${table.column(field)} ${sql.raw(operator)} ${table.value(field, value)}`];
  const conditions = ({ from, to, upTo, ...equal }: AuditWhere = {}): Expression<boolean>[] => [
    ...equalities(table, equal as Partial<AuditRow>),
    ...[...bound('timestamp', '>=', from), ...bound('timestamp', '<=', to), ...bound('id', '<=', upTo)],
  ];
  const rows = repository<AuditRow, 'id', AuditWhere>(table, 'id', conditions);
  return {
    ...rows,
    get: async (ids) => (await rows.get(ids)).map(toRecord),
    put: (records) => rows.put(records.map((record) => ({ ...record, redaction: JSON.stringify(record.redaction) }))),
    async list({ maxBytes, ...options }) {
      if (maxBytes === undefined) return (await rows.list(options)).map(toRecord);
      const { rows: sizes } = await sql<{ bytes: unknown }>`select octet_length(details) as bytes
        ${listSql(table, 'id', conditions(options.where), options)}`.execute(table.db);
      let room = maxBytes;
      const tooMany = sizes.findIndex(({ bytes }) => {
        room -= Number(bytes);
        return room < 0;
      });
      return sizes.length === 0
        ? []
        : (await rows.list({ ...options, limit: tooMany < 0 ? sizes.length : Math.max(1, tooMany) })).map(toRecord);
    },
    groups: async ({ by, where, limit }) =>
      (await table.groups(by === 'day' ? { dayOf: 'timestamp' } : by, conditions(where), limit)).map(
        ({ key, count }) => ({ key, count }),
      ),
  };
}
