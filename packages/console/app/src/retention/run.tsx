import type { RetentionRun } from '@mailkeep/core';
import type { ReactNode } from 'react';
import { api } from '../api';
import { useAction } from '../data';
import { count, formatNumber, formatTime } from '../format';
import { Confirm, Opener } from '../ui/dialog';
import { Card, Page } from '../ui/page';
import { ErrorNotice, Load, Notice } from '../ui/states';
import { Report } from './report';
import { RunProgress, RunStatus, useRun } from './run-state';
import { RunNow } from './start-run';
import { RETENTION } from './tab';

const COUNTS = [
  ['Checked', 'evaluated'],
  ['Held', 'held'],
  ['Expired', 'expired'],
  ['Deleted', 'deleted'],
  ['Vetoed', 'vetoed'],
  ['In doubt', 'errors'],
] as const;

export function RunPage({ id }: { id: string }): ReactNode {
  const query = useRun(id);
  const run = query.data;
  const params = { id };
  const cancel = useAction(() => api.post(`${RETENTION}/runs/{id}/cancel`, { params }));
  const isWaiting = run?.status === 'awaiting_approval';
  const actions = run && (
    <>
      {(isWaiting || run.status === 'running') && (
        <button type="button" disabled={cancel.isPending} onClick={() => cancel.mutate()}>
          Cancel the run
        </button>
      )}
      {isWaiting && (
        <Confirm
          label="Approve"
          title={`Delete ${count(run.expired, 'message')}?`}
          onConfirm={() => api.post(`${RETENTION}/runs/{id}/approve`, { params })}
        >
          <p>What the report lists is deleted for good. A message that has been held or is kept longer by now stays.</p>
        </Confirm>
      )}
      {run.dryRun && run.status === 'completed' && run.expired > 0 && (
        <Opener label="Run now" className="careful">
          {(close) => <RunNow onClose={close} />}
        </Opener>
      )}
    </>
  );
  return (
    <Page
      title={run?.dryRun ? 'Dry run' : 'Retention run'}
      parent={{ label: 'Runs', path: 'retention/runs' }}
      actions={actions}
    >
      <ErrorNotice error={cancel.error} />
      <Load query={query}>
        {(loaded) => (
          <>
            <Summary run={loaded} />
            {loaded.status !== 'running' && <Report run={loaded} />}
          </>
        )}
      </Load>
    </Page>
  );
}

function Summary({ run }: { run: RetentionRun }): ReactNode {
  const { status, startedAt, finishedAt } = run;
  return (
    <Card>
      <div className="row" role="status">
        <RunStatus status={status} />
        <span className="muted">
          Started {formatTime(startedAt)}.
          {finishedAt && status !== 'awaiting_approval' && ` Ended ${formatTime(finishedAt)}.`}
          {run.dryRun && ' A dry run deletes nothing.'}
        </span>
      </div>
      {status === 'running' && <RunProgress progress={run.progress} />}
      {status === 'awaiting_approval' && (
        <Notice tone="warning">
          Deleting {count(run.expired, 'message')} needs approval. No scheduled run starts while this one waits.
        </Notice>
      )}
      {run.error && <Notice tone="bad">{run.error}</Notice>}
      <dl className="run-counts">
        {COUNTS.map(([title, name]) => (
          <div key={name}>
            <dt>{title}</dt>
            <dd>{formatNumber(run[name])}</dd>
          </div>
        ))}
      </dl>
    </Card>
  );
}
