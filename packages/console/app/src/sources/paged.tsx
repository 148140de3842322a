import { keepPreviousData } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { useData } from '../data';
import { formatNumber } from '../format';
import { Empty, Load } from '../ui/states';

const PAGE_SIZE = 10;

interface PagedProps<Row> {
  queryKey: unknown[];
  load(query: { limit: number; cursor?: string }): Promise<{ items: Row[]; total: number; nextCursor: string | null }>;
  empty: string;
  children(rows: Row[]): ReactNode;
}

/** A listing by cursor, one page at a time. */
export function Paged<Row>({ queryKey, load, empty, children }: PagedProps<Row>): ReactNode {
  const [cursors, setCursors] = useState<string[]>([]);
  const cursor = cursors.at(-1);
  const page = useData([...queryKey, cursor], () => load({ limit: PAGE_SIZE, cursor }), {
    placeholderData: keepPreviousData,
  });
  const before = cursors.length * PAGE_SIZE;
  return (
    <Load query={page}>
      {({ items, total, nextCursor }) => (
        <>
          {items.length > 0 ? children(items) : <Empty title={empty} />}
          {(cursor || nextCursor) && (
            <div className="row end">
              {items.length > 0 && (
                <span className="muted">
                  {formatNumber(before + 1)}–{formatNumber(before + items.length)} of {formatNumber(total)}
                </span>
              )}
              <button type="button" disabled={!cursor} onClick={() => setCursors(cursors.slice(0, -1))}>
                Previous
              </button>
              <button
                type="button"
                disabled={!nextCursor}
                onClick={() => nextCursor && !page.isPlaceholderData && setCursors([...cursors, nextCursor])}
              >
                Next
              </button>
            </div>
          )}
        </>
      )}
    </Load>
  );
}
