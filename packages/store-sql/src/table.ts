import { type Expression, type RawBuilder, sql } from 'kysely';
import type { ColumnKind, Db, SqlDialect } from './database.js';

/** The kind of each field. Its column has the field's name in snake case. */
export type Columns<T> = { [Field in keyof T]-?: ColumnKind };

/** One tenant's rows of one table, within one transaction. Lists travel as one JSON parameter, so they have no limit. */
export class Table<T extends object> {
  readonly db: Db;
  readonly dialect: SqlDialect;
  readonly name: string;
  readonly tenantId: string;
  readonly columns: Columns<T>;

  constructor(db: Db, dialect: SqlDialect, tenantId: string, name: string, columns: Columns<T>) {
    this.db = db;
    this.dialect = dialect;
    this.tenantId = tenantId;
    this.name = name;
    this.columns = columns;
  }

  get fields(): (keyof T & string)[] {
    return Object.keys(this.columns) as (keyof T & string)[];
  }

  column(field: keyof T & string): RawBuilder<unknown> {
    return sql.ref(`${this.name}.${snakeCase(field)}`);
  }

  value(field: keyof T & string, value: unknown): Expression<unknown> {
    return this.dialect.fromText(this.columns[field], sql.val(encode(this.columns[field], value)));
  }

  isTenants(): RawBuilder<boolean> {
    return this.dialect.likely(sql<boolean>`${sql.ref(`${this.name}.tenant_id`)} = ${this.tenantId}`);
  }

  isIn(field: keyof T & string, values: readonly unknown[]): RawBuilder<boolean> {
    const kind = this.columns[field];
    if (values.length === 1) return sql<boolean>`${this.column(field)} = ${this.value(field, values[0])}`;
    const list = this.dialect.scalars(sql.val(JSON.stringify(values.map((value) => encode(kind, value)))));
    return this.dialect.isAmong(
      this.column(field),
      sql`select ${this.dialect.fromText(kind, sql.ref('value'))} from ${list}`,
    );
  }

  /** `rest` follows the select list, from `from` on. */
  async select<Field extends keyof T & string>(
    fields: readonly Field[],
    rest: RawBuilder<unknown>,
  ): Promise<Pick<T, Field>[]> {
    const list = fields.map(
      (field) => sql`${this.dialect.toText(this.columns[field], this.column(field))} as ${sql.id(field)}`,
    );
    const { rows } = await sql<Record<string, unknown>>`select ${sql.join(list)} ${rest}`.execute(this.db);
    for (const field of fields) {
      const decode = DECODERS[this.columns[field]];
      if (decode) for (const row of rows) if (row[field] !== null) row[field] = decode(row[field]);
    }
    return rows as Pick<T, Field>[];
  }

  /** `from` and `where`. */
  where(...conditions: Expression<boolean>[]): RawBuilder<unknown> {
    return sql`from ${sql.table(this.name)} where ${sql.join([this.isTenants(), ...conditions], sql` and `)}`;
  }

  /** The number of rows, and the sum of a column. */
  async totals(rest: RawBuilder<unknown>, summed?: keyof T & string): Promise<{ count: number; sum: number }> {
    const sum = summed ? sql`sum(${this.column(summed)})` : sql`0`;
    const { rows } = await sql<{
      count: unknown;
      sum: unknown;
    }>`select count(*) as count, ${sum} as sum ${rest}`.execute(this.db);
    return { count: Number(rows[0]?.count), sum: Number(rows[0]?.sum) };
  }

  /** The same by the value of a field, by each element of a list, or by its whole days since 1970. Rows without a value are left out. */
  async groups(
    by: (keyof T & string) | { dayOf: keyof T & string },
    tests: Expression<boolean>[],
    limit: number,
    summed?: keyof T & string,
  ): Promise<{ key: string; count: number; sum: number }[]> {
    const column = typeof by === 'string' ? this.column(by) : sql`${this.column(by.dayOf)} / 86400000`;
    const isList = typeof by === 'string' && this.columns[by] === 'list';
    const value = isList ? sql.ref('value') : column;
    const key = typeof by === 'string' && !isList ? this.dialect.toText(this.columns[by], value) : value;
    const where = sql.join([this.isTenants(), sql`${value} is not null`, ...tests], sql` and `);
    const { rows } = await sql<Record<string, unknown>>`
      select ${key} as key, count(*) as count, ${summed ? sql`sum(${this.column(summed)})` : sql`0`} as sum
      from ${sql.table(this.name)} ${isList ? sql`, ${this.dialect.scalars(column)}` : sql``} where ${where}
      group by ${value} order by count(*) desc, ${value} limit ${limit}`.execute(this.db);
    return rows.map((row) => ({ key: String(row.key), count: Number(row.count), sum: Number(row.sum) }));
  }

  /** With `key`, a row that has the same is replaced; with `added` too, those fields are added to it instead. */
  async insert(records: readonly T[], key?: keyof T & string, added?: (keyof T & string)[]): Promise<void> {
    if (records.length === 0) return;
    const { fields, columns, dialect } = this;
    const rows = JSON.stringify(records.map((record) => fields.map((field) => encode(columns[field], record[field]))));
    const values = fields.map((field, i) => dialect.fromText(columns[field], sql.raw(`(value ->> ${i})`)));
    const names = fields.map((field) => `"${snakeCase(field)}"`);
    const updates =
      added?.map(snakeCase).map((name) => `"${name}" = ${this.name}."${name}" + excluded."${name}"`) ??
      names.filter((_, i) => fields[i] !== key).map((name) => `${name} = excluded.${name}`);
    const action = updates.length > 0 ? `update set ${updates.join(', ')}` : 'nothing';
    const onConflict = key ? `on conflict (tenant_id, "${snakeCase(key)}") do ${action}` : '';
    // Without a `where`, SQLite would read `on` as part of a join.
    await sql`insert into ${sql.table(this.name)} (tenant_id, ${sql.raw(names.join(', '))})
      select ${dialect.fromText('text', sql.val(this.tenantId))}, ${sql.join(values)} from ${dialect.elements(sql.val(rows))} where true
      ${sql.raw(onConflict)}`.execute(this.db);
  }
}

function snakeCase(field: string): string {
  return field.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
}

function encode(kind: ColumnKind, value: unknown): unknown {
  if (kind === 'json' || kind === 'list') return JSON.stringify(value);
  return kind === 'boolean' ? Number(value) : value;
}

const parseJson = (text: unknown): unknown => JSON.parse(text as string);

const DECODERS: Partial<Record<ColumnKind, (value: unknown) => unknown>> = {
  integer: Number,
  boolean: Boolean,
  json: parseJson,
  list: parseJson,
};
