import { type ReactNode, useEffect } from 'react';
import { api } from '../api';
import { queries, useData } from '../data';
import { count } from '../format';
import { go, href } from '../route';
import { Dialog } from '../ui/dialog';
import { Form } from '../ui/form';
import { Load, Notice } from '../ui/states';
import { RunProgress, useRun } from './run-state';
import { RETENTION } from './tab';

export async function startRun(body: { dryRun: true } | { approvalThreshold: number }): Promise<void> {
  const { runId } = await api.post(`${RETENTION}/runs`, { body });
  go(`retention/runs/${runId}`);
}

/** The count comes from a dry run of its own, since an earlier one may be out of date. */
export function RunNow({ onClose }: { onClose(): void }): ReactNode {
  const trial = useData(['trial run'], () => api.post(`${RETENTION}/runs`, { body: { dryRun: true } }), {
    staleTime: 'static',
    gcTime: 0,
  });
  // The list behind the dialog lacks that dry run.
  useEffect(() => () => void queries.invalidateQueries({ queryKey: ['retention', 'runs'] }), []);
  return (
    <Dialog title="Run retention now?" onClose={onClose}>
      <Load query={trial}>{({ runId }) => <Question trialId={runId} onClose={onClose} />}</Load>
    </Dialog>
  );
}

function Question({ trialId, onClose }: { trialId: string; onClose(): void }): ReactNode {
  return (
    <Load query={useRun(trialId)}>
      {({ status, progress, error, evaluated, expired, vetoed, held }) => (
        <Form
          submitLabel="Start the run"
          isDestructive
          isDisabled={status !== 'completed'}
          onSubmit={() => startRun({ approvalThreshold: expired })}
          onCancel={onClose}
        >
          {status === 'running' ? (
            <>
              <p>A dry run is counting what would be deleted.</p>
              <RunProgress progress={progress} />
            </>
          ) : status === 'completed' ? (
            <>
              <Notice tone={expired > vetoed ? 'warning' : 'neutral'}>
                It will delete {count(expired - vetoed, 'message')} for good, of {evaluated.toLocaleString()}.
              </Notice>
              <p>
                {held > 0 && `Holds protect ${count(held, 'message')}. `}
                <a href={href(`retention/runs/${trialId}`)}>See the dry run’s report</a>
              </p>
            </>
          ) : (
            <Notice tone="bad">{error ?? 'The dry run was cancelled.'}</Notice>
          )}
        </Form>
      )}
    </Load>
  );
}
