import type { AnyRun, Run } from '@mailkeep/core';
import type { ReactNode } from 'react';
import { api } from '../api';
import { useAction, useData } from '../data';
import { formatNumber, formatTime, humanise } from '../format';
import { useSession } from '../session';
import { Card } from '../ui/page';
import { Empty, ErrorNotice, Load, Notice } from '../ui/states';
import { StatusBadge } from './names';
import { useLive } from './use-live';

/** Each takes one of the six connections that a browser opens to a host. */
const MAX_FOLLOWED = 2;

export const COUNTS = ['stored', 'duplicates', 'excluded', 'failed'] as const;

/** Those under way, or else the last. */
export function LatestRuns({ sourceId: id }: { sourceId: string }): ReactNode {
  const runs = useData(['source', id, 'latest'], async (): Promise<Run[]> => {
    const { items } = await api.get('/ingestion-sources/{id}/runs', { params: { id }, query: { limit: 5 } });
    const running = items.filter(({ status }) => status === 'running');
    return running.length > 0 ? running.slice(-MAX_FOLLOWED) : items.slice(0, 1);
  });
  return (
    <Card title="Latest run">
      <Load query={runs} empty={<Empty title="It has not run yet." />}>
        {(all) => all.map((run) => <LiveRun key={run.id} known={run} />)}
      </Load>
    </Card>
  );
}

export function Reindexing({ runId: id }: { runId: string }): ReactNode {
  const run = useData(['run', id], () => api.get('/runs/{id}', { params: { id } }));
  return (
    <Card title="Reindexing">
      <Load query={run}>{(known) => <LiveRun known={known} />}</Load>
    </Card>
  );
}

function LiveRun({ known }: { known: AnyRun }): ReactNode {
  const { can } = useSession();
  const { run, isCutOff } = useLive(known);
  const cancel = useAction((id: string) => api.post('/ingestion-sources/{id}/cancel', { params: { id } }));
  if (run.kind === 'retention') return null;
  const isRunning = run.status === 'running';
  const counts: [string, number][] =
    run.kind === 'sync'
      ? COUNTS.map((name) => [name, run[name]])
      : [
          ['indexed', run.indexed],
          ['failed', run.failed],
        ];
  return (
    <div className="stack">
      <div className="row">
        <span role="status">
          <StatusBadge status={run.status} />
        </span>
        <span className="muted">Started {formatTime(run.startedAt)}</span>
      </div>
      {isRunning && <progress aria-label="Progress of the run" value={run.progress ?? undefined} />}
      <dl className="source-counts">
        {counts.map(([name, value]) => (
          <div key={name}>
            <dt className="muted">{humanise(name)}</dt>
            <dd>{formatNumber(value)}</dd>
          </div>
        ))}
      </dl>
      {run.kind === 'sync' && run.throttledUntil && (
        <Notice tone="warning">The server asks to wait until {formatTime(run.throttledUntil)}.</Notice>
      )}
      {isCutOff && <Notice tone="warning">The connection is lost, so these counts may be old.</Notice>}
      {run.error && <Notice tone="bad">{run.error}</Notice>}
      {isRunning && can('sync:ingestion') && (
        <div className="row">
          <button type="button" aria-busy={cancel.isPending} onClick={() => cancel.mutate(run.sourceId)}>
            Cancel the run
          </button>
          <small className="muted">What it has archived stays.</small>
        </div>
      )}
      <ErrorNotice error={cancel.error} />
    </div>
  );
}
