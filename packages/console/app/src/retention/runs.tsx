import type { RetentionRun } from '@mailkeep/core';
import { type ReactNode, useState } from 'react';
import { api } from '../api';
import { useAction, useData } from '../data';
import { formatNumber, formatTime } from '../format';
import { href } from '../route';
import { Opener } from '../ui/dialog';
import { Card } from '../ui/page';
import { Pager } from '../ui/pager';
import { Empty, ErrorNotice, Load } from '../ui/states';
import { type Column, Table } from '../ui/table';
import { POLL_MS, RunStatus } from './run-state';
import { RunNow, startRun } from './start-run';
import { RETENTION, Tab } from './tab';

const PAGE_SIZE = 20;

const figure = (title: string, name: 'evaluated' | 'expired' | 'deleted' | 'errors'): Column<RetentionRun> => ({
  title,
  kind: 'number',
  cell: (run) => formatNumber(run[name]),
});

export function Runs(): ReactNode {
  /** Of each page after the first, up to this one. */
  const [cursors, setCursors] = useState<string[]>([]);
  const query = { limit: PAGE_SIZE, cursor: cursors.at(-1) };
  const runs = useData(['retention', 'runs', query], () => api.get(`${RETENTION}/runs`, { query }), {
    refetchInterval: ({ state }) => (state.data?.items.some(({ status }) => status === 'running') ? POLL_MS : false),
  });
  const dryRun = useAction(() => startRun({ dryRun: true }));
  const actions = (
    <>
      <Opener label="Run now" className="careful">
        {(close) => <RunNow onClose={close} />}
      </Opener>
      <button type="button" className="primary" disabled={dryRun.isPending} onClick={() => dryRun.mutate()}>
        Dry run
      </button>
    </>
  );
  return (
    <Tab hint="A run deletes the mail whose period has ended. A dry run only lists it." actions={actions}>
      <ErrorNotice error={dryRun.error} />
      <Card>
        <Load query={runs}>
          {({ items, total, nextCursor }) =>
            total === 0 ? (
              <Empty title="No runs yet." />
            ) : (
              <>
                <Table
                  label="Runs"
                  rows={items}
                  keyOf={({ id }) => id}
                  columns={[
                    {
                      title: 'Started',
                      cell: ({ id, startedAt }) => <a href={href(`retention/runs/${id}`)}>{formatTime(startedAt)}</a>,
                    },
                    { title: 'Kind', cell: (run) => (run.dryRun ? 'Dry run' : 'Run') },
                    { title: 'Status', cell: ({ status }) => <RunStatus status={status} /> },
                    figure('Checked', 'evaluated'),
                    figure('Expired', 'expired'),
                    figure('Deleted', 'deleted'),
                    figure('In doubt', 'errors'),
                  ]}
                />
                <Pager
                  page={cursors.length + 1}
                  size={PAGE_SIZE}
                  total={total}
                  onChange={(page) => setCursors([...cursors, ...(nextCursor ? [nextCursor] : [])].slice(0, page - 1))}
                />
              </>
            )
          }
        </Load>
      </Card>
    </Tab>
  );
}
