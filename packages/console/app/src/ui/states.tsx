import { ApiError } from '@mailkeep/http/client';
import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';

export type Tone = 'neutral' | 'good' | 'warning' | 'bad';

export function Loading(): ReactNode {
  return (
    <p className="state loading" role="status">
      Loading…
    </p>
  );
}

export function Empty({ title, children }: { title: string; children?: ReactNode }): ReactNode {
  return (
    <div className="state">
      <strong>{title}</strong>
      {children && <div>{children}</div>}
    </div>
  );
}

export function Notice({ tone = 'neutral', children }: { tone?: Tone; children: ReactNode }): ReactNode {
  return (
    <div className={`notice ${tone}`} role={tone === 'bad' ? 'alert' : 'status'}>
      {children}
    </div>
  );
}

/** Shows nothing without an error. */
export function ErrorNotice({ error, onRetry }: { error: Error | null; onRetry?(): void }): ReactNode {
  if (!error) return null;
  const isOffline =
    !(error instanceof ApiError) && error instanceof TypeError && /fetch|network|load/i.test(error.message);
  return (
    <Notice tone="bad">
      <span>{isOffline ? 'The server cannot be reached.' : error.message}</span>
      {onRetry && (
        <button type="button" onClick={onRetry}>
          Try again
        </button>
      )}
    </Notice>
  );
}

/** The loading and error states of a query, and `empty` for an empty list. */
export function Load<T>(props: {
  query: UseQueryResult<T>;
  empty?: ReactNode;
  children(data: T): ReactNode;
}): ReactNode {
  const { query, empty, children } = props;
  if (query.isError) return <ErrorNotice error={query.error} onRetry={() => void query.refetch()} />;
  if (query.isPending) return <Loading />;
  return empty && Array.isArray(query.data) && query.data.length === 0 ? empty : children(query.data);
}

export function Badge({ tone = 'neutral', children }: { tone?: Tone; children: ReactNode }): ReactNode {
  return <span className={`badge ${tone}`}>{children}</span>;
}
