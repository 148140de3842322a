import { type ComponentProps, type ReactNode, useState } from 'react';
import { formatNumber } from '../format';
import { Table } from './table';

const ROWS = 25;

/** `page` counts from 1. Shows nothing for a single page. */
export function Pager(props: { page: number; size: number; total: number; onChange(page: number): void }): ReactNode {
  const { page, size, total, onChange } = props;
  if (total <= size) return null;
  return (
    <div className="row end">
      <span className="muted">
        {formatNumber((page - 1) * size + 1)}–{formatNumber(Math.min(total, page * size))} of {formatNumber(total)}
      </span>
      <button type="button" disabled={page === 1} onClick={() => onChange(page - 1)}>
        Previous
      </button>
      <button type="button" disabled={page * size >= total} onClick={() => onChange(page + 1)}>
        Next
      </button>
    </div>
  );
}

/** For a long list that the server sends whole. */
export function PagedTable<Row>({ rows, ...table }: ComponentProps<typeof Table<Row>>): ReactNode {
  const [wanted, setPage] = useState(1);
  const page = Math.max(1, Math.min(wanted, Math.ceil(rows.length / ROWS)));
  return (
    <>
      <Table {...table} rows={rows.slice((page - 1) * ROWS, page * ROWS)} />
      <Pager page={page} size={ROWS} total={rows.length} onChange={setPage} />
    </>
  );
}
