import { v7 as uuidv7 } from 'uuid';
import type { Scope } from '../archive/kernel.js';
import { newLease } from '../archive/lease.js';
import { appendAudit } from '../audit/chain.js';
import type { AuditEvent } from '../audit/entry.js';
import type { RunRecord, RunStatus } from '../contracts/records.js';
import type { Repositories } from '../contracts/store.js';
import { MailkeepError } from '../errors.js';
import { findById } from '../ids.js';
import { listAll } from '../paging.js';
import { childSignal } from '../streams.js';
import { cleanText } from '../text.js';
import { type AnyRun, INTERRUPTED, isInterrupted, type Run, toRun } from './run.js';

/** How soon a run notices that it was cancelled, in whichever process. */
const WATCH_MS = 250;

const EVENTS: Record<RunRecord['kind'], Pick<AuditEvent, 'actionType' | 'targetType'>> = {
  sync: { actionType: 'SYNC', targetType: 'IngestionSource' },
  reindex: { actionType: 'REINDEX', targetType: 'IngestionSource' },
  retention: { actionType: 'UPDATE', targetType: 'SystemEvent' },
};

export interface Ending {
  status: RunStatus;
  error: string | null;
}

export function endingWith(error: string | null): Ending {
  return { status: error === null ? 'completed' : 'failed', error };
}

function eventOf(
  { id, kind, sourceId, state }: Pick<RunRecord, 'id' | 'kind' | 'sourceId' | 'state'>,
  details: object,
): AuditEvent {
  const own = kind === 'retention' ? { action: 'RetentionRun', dryRun: state.dryRun } : {};
  return { ...EVENTS[kind], targetId: sourceId ?? id, details: { runId: id, ...own, ...details } };
}

export function addCounts(counts: RunRecord['counts'], added: RunRecord['counts']): RunRecord['counts'] {
  return {
    ...counts,
    ...Object.fromEntries(Object.entries(added).map(([name, more]) => [name, (counts[name] ?? 0) + more])),
  };
}

export async function beginRun(
  scope: Scope,
  repositories: Repositories,
  fields: Pick<RunRecord, 'kind' | 'sourceId' | 'counts' | 'job'> & Partial<Pick<RunRecord, 'state'>>,
): Promise<RunRecord> {
  const run = { id: uuidv7(), state: {}, ...fields };
  await appendAudit(scope, repositories, [eventOf(run, { status: 'running' })]);
  const open = { status: 'running', progress: null, finishedAt: null, error: null, lease: null } as const;
  return renewRun(scope, repositories, { ...run, startedAt: scope.now(), ...open });
}

/** Also takes a run back that another process has wrongly given up for dead. Fails the transaction of a cancelled one. */
export async function renewRun(scope: Scope, { runs }: Repositories, run: RunRecord): Promise<RunRecord> {
  if (run.status === 'cancelled') throw cancelled();
  const lease = newLease(scope.now(), scope.leaseMs);
  const renewed: RunRecord = { ...run, status: 'running', finishedAt: null, error: null, lease };
  await runs.put([renewed]);
  return renewed;
}

/** Books progress, in the transaction that makes it. */
export async function advanceRun(
  scope: Scope,
  repositories: Repositories,
  id: string,
  change: (run: RunRecord) => Partial<Pick<RunRecord, 'counts' | 'progress' | 'state'>>,
): Promise<RunRecord> {
  const run = await findById(repositories.runs, 'run', id);
  return renewRun(scope, repositories, { ...run, ...change(run), job: run.job && { ...run.job, attempts: 0 } });
}

export async function finishRun(
  scope: Scope,
  repositories: Repositories,
  run: RunRecord,
  status: RunStatus,
  error: string | null,
): Promise<RunRecord> {
  const progress = status === 'completed' ? 1 : run.progress;
  const finished = {
    ...run,
    status,
    error,
    progress,
    finishedAt: status === 'awaiting_approval' ? null : scope.now(),
    lease: null,
    job: null,
  };
  await repositories.runs.put([finished]);
  const sources = await repositories.sources.get(
    status === 'completed' && run.kind === 'sync' ? [run.sourceId ?? ''] : [],
  );
  await repositories.sources.put(
    sources.map((source) => ({ ...source, lastSuccessAt: scope.now(), staleReportedAt: null })),
  );
  await appendAudit(scope, repositories, [
    { ...eventOf(run, { status, error, ...run.counts }), result: status === 'failed' ? 'failure' : 'success' },
  ]);
  return finished;
}

/** Finishes a run and tells the host, unless whoever cancelled it has done both. */
export async function endRun<T extends AnyRun = Run>(scope: Scope, id: string, { status, error }: Ending): Promise<T> {
  const { record, wasOpen } = await scope.write(async (repositories) => {
    const run = await findById(repositories.runs, 'run', id);
    if (run.status === 'cancelled') return { record: run, wasOpen: false };
    return { record: await finishRun(scope, repositories, run, status, error && cleanText(error)), wasOpen: true };
  });
  if (wasOpen) announceEnd(scope, record);
  return toRun<T>(scope, record);
}

export function announceEnd(scope: Scope, record: RunRecord): void {
  const { tenantId, events } = scope;
  const run = toRun<AnyRun>(scope, record);
  events.log(
    run.status === 'failed' || record.counts.failed || record.counts.errors ? 'warn' : 'info',
    'A run finished',
    { tenantId, run },
  );
  if (run.kind === 'sync') events.emit('runFinished', { tenantId, run });
  if (run.kind === 'retention') events.emit('retentionRunFinished', { tenantId, run });
}

/** Records as failed the runs whose process is gone. */
export async function closeAbandonedRuns(scope: Scope): Promise<void> {
  const find = async ({ runs }: Repositories): Promise<RunRecord[]> =>
    (await listAll(runs, { status: 'running' })).filter((run) => isInterrupted(scope, run));
  if ((await scope.read(find)).length === 0) return;
  await scope.write(async (repositories) => {
    for (const run of await find(repositories)) await finishRun(scope, repositories, run, 'failed', INTERRUPTED);
  });
}

/** Gives `work` a signal that also aborts, with `CANCELLED`, when somebody cancels the run. */
export async function untilCancelled<T>(scope: Scope, id: string, work: (scope: Scope) => Promise<T>): Promise<T> {
  const { controller, release } = childSignal(scope.signal);
  let looking: Promise<void> | undefined;
  const look = async (): Promise<void> => {
    // A store that is down fails the work itself.
    const [run] = await scope.read(({ runs }) => runs.get([id])).catch(() => []);
    if (run?.status === 'cancelled') controller.abort(cancelled());
    looking = undefined;
  };
  const timer = setInterval(() => {
    looking ??= look();
  }, WATCH_MS);
  try {
    return await work({ ...scope, signal: controller.signal });
  } finally {
    clearInterval(timer);
    release();
    await looking;
  }
}

function cancelled(): MailkeepError {
  return new MailkeepError('CANCELLED', 'The run was cancelled.');
}
