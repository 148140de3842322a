import type { RetentionRun } from '@mailkeep/core';
import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { api } from '../api';
import { useData } from '../data';
import { humanise } from '../format';
import { Badge, type Tone } from '../ui/states';

export const POLL_MS = 1000;

const TONES: Record<RetentionRun['status'], Tone> = {
  running: 'neutral',
  awaiting_approval: 'warning',
  completed: 'good',
  failed: 'bad',
  cancelled: 'neutral',
};

/** Follows the run for as long as it is running. */
export function useRun(id: string): UseQueryResult<RetentionRun> {
  async function load(): Promise<RetentionRun> {
    const run = await api.get('/runs/{id}', { params: { id } });
    if (run.kind !== 'retention') throw new Error('This is not a retention run.');
    return run;
  }
  return useData(['retention', 'run', id], load, {
    refetchInterval: ({ state }) => state.data?.status === 'running' && POLL_MS,
  });
}

export function RunStatus({ status }: Pick<RetentionRun, 'status'>): ReactNode {
  return <Badge tone={TONES[status]}>{humanise(status)}</Badge>;
}

export function RunProgress({ progress }: Pick<RetentionRun, 'progress'>): ReactNode {
  return <progress aria-label="Progress" value={progress ?? undefined} />;
}
