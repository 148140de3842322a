import type { Run, Source, SourceStats } from '@mailkeep/core';
import type { ReactNode } from 'react';
import { api } from '../api';
import { useAction } from '../data';
import { formatBytes, formatNumber, formatTime, humanise } from '../format';
import { useSession } from '../session';
import { Card } from '../ui/page';
import { ErrorNotice } from '../ui/states';
import { type Column, Table } from '../ui/table';
import { isReadable } from './actions';
import { COUNTS } from './live-run';
import { StatusBadge } from './names';
import { Paged } from './paged';

export function Runs({ sourceId: id }: { sourceId: string }): ReactNode {
  // The counts of a run under way would stand still here, beside the live ones above.
  const counts = COUNTS.map(
    (name): Column<Run> => ({
      title: humanise(name),
      kind: 'number',
      cell: (run) => (run.status === 'running' ? '–' : formatNumber(run[name])),
    }),
  );
  return (
    <Card title="Runs">
      <Paged
        queryKey={['source', id, 'runs']}
        load={(query) => api.get('/ingestion-sources/{id}/runs', { params: { id }, query })}
        empty="There are no runs."
      >
        {(rows) => (
          <Table
            label="Runs"
            rows={rows}
            keyOf={(run) => run.id}
            columns={[
              { title: 'Started', cell: ({ startedAt }) => <span className="nowrap">{formatTime(startedAt)}</span> },
              { title: 'Status', cell: ({ status }) => <StatusBadge status={status} /> },
              ...counts,
              rows.some(({ error }) => error) && { title: 'Error', cell: ({ error }) => error },
            ]}
          />
        )}
      </Paged>
    </Card>
  );
}

export function Skipped({ source, kind }: { source: Source; kind: 'failed' | 'excluded' }): ReactNode {
  const { can } = useSession();
  const params = { id: source.id };
  const retry = useAction(() => api.post('/ingestion-sources/{id}/sync', { params }));
  const title = `${humanise(kind)} items`;
  const actions = kind === 'failed' && can('sync:ingestion') && isReadable(source) && (
    <button type="button" aria-busy={retry.isPending} onClick={() => retry.mutate()}>
      Retry
    </button>
  );
  return (
    <Card title={title} actions={actions}>
      <p className="muted">
        {kind === 'failed' ? 'These are not archived. Every run tries them again.' : 'These were left out on purpose.'}
      </p>
      <ErrorNotice error={retry.error} />
      <Paged
        queryKey={['source', source.id, kind]}
        load={(query) => api.get('/ingestion-sources/{id}/failures', { params, query: { ...query, kind } })}
        empty="There are no more."
      >
        {(rows) => (
          <Table
            label={title}
            rows={rows}
            keyOf={({ mailbox, key }) => `${mailbox} ${key}`}
            columns={[
              { title: 'Mailbox', cell: ({ mailbox }) => <span className="source-mailbox">{mailbox}</span> },
              { title: 'Item', cell: ({ key }) => (key ? <code>{key}</code> : 'The whole mailbox') },
              { title: 'Reason', cell: ({ reason }) => reason },
            ]}
          />
        )}
      </Paged>
    </Card>
  );
}

export function Mailboxes({ rows }: { rows: SourceStats['mailboxes'] }): ReactNode {
  if (rows.length === 0) return null;
  return (
    <Card title="Mailboxes">
      <Table
        label="Mailboxes"
        rows={rows}
        keyOf={({ userEmail }) => userEmail}
        columns={[
          { title: 'Mailbox', cell: ({ userEmail }) => userEmail },
          { title: 'Messages', kind: 'number', cell: ({ totalEmails }) => formatNumber(totalEmails) },
          { title: 'Size', kind: 'number', cell: ({ totalBytes }) => formatBytes(totalBytes) },
        ]}
      />
    </Card>
  );
}
