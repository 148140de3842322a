import type { ReactNode } from 'react';

export interface Column<Row> {
  title: string;
  cell(row: Row): ReactNode;
  /** `number` aligns right; `actions` also hides the title. */
  kind?: 'number' | 'actions';
}

interface TableProps<Row> {
  label: string;
  rows: readonly Row[];
  keyOf(row: Row): string | number;
  columns: (Column<Row> | false)[];
}

/** On a phone, each row becomes a block of names and values. */
export function Table<Row>({ label, rows, keyOf, columns }: TableProps<Row>): ReactNode {
  const shown = columns.filter((column) => column !== false);
  return (
    <table className="table" aria-label={label}>
      <thead>
        <tr>
          {shown.map(({ title, kind }) => (
            <th key={title} scope="col" className={kind}>
              <span className={kind === 'actions' ? 'unseen' : undefined}>{title}</span>
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map((row) => (
          <tr key={keyOf(row)}>
            {shown.map(({ title, kind, cell }) => (
              <td key={title} className={kind} data-title={title}>
                <div>{cell(row)}</div>
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}
