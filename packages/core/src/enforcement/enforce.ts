import { z } from 'zod';
import type { Scope } from '../archive/kernel.js';
import { report, type TaskOptions, taskShape } from '../archive/progress.js';
import { appendAudit } from '../audit/chain.js';
import type { RunRecord } from '../contracts/records.js';
import type { Repositories } from '../contracts/store.js';
import { purgeSoon } from '../deletion/purge.js';
import { MailkeepError } from '../errors.js';
import { getById, notFound } from '../ids.js';
import { type Page, type PageOptions, pageShape, readPage } from '../paging.js';
import { parseOptions } from '../parse-options.js';
import type { Runaways } from '../retention/patterns.js';
import { attendRun } from '../runs/attend.js';
import {
  advanceRun,
  announceEnd,
  beginRun,
  closeAbandonedRuns,
  type Ending,
  finishRun,
  renewRun,
} from '../runs/course.js';
import { dispatchRun } from '../runs/dispatch.js';
import { type RetentionRun, toRun } from '../runs/run.js';
import { deleteExpired } from './delete-expired.js';
import { evaluateAll } from './evaluate.js';
import { pruneReports } from './report.js';
import { LIFECYCLE_WORKER, NO_COUNTS, type State, stateOf } from './run.js';

/** What `retention.run` takes. `onProgress` gets the run as it stands. */
export interface RetentionRunOptions extends TaskOptions<RetentionRun> {
  /** Deletes nothing, and reports what a run would delete. */
  dryRun?: boolean;
  /** With more expired messages, such as more than a dry run found, it awaits approval. It only lowers the archive's own. */
  approvalThreshold?: number;
}

type RunRequest = Pick<RetentionRunOptions, 'dryRun' | 'approvalThreshold'>;

/** Checks what `retention.start` takes. */
export const runRequestSchema = z.strictObject({
  dryRun: z.boolean().optional(),
  approvalThreshold: z.int().min(0).optional(),
});

const JOB = { settings: {}, attempts: 0 };

/** Carries a run on from its phase. Whoever asked for it, the deletions are the lifecycle worker's. */
export async function enforce(given: Scope, start: RunRecord, options?: TaskOptions<RetentionRun>): Promise<Ending> {
  const scope: Scope = { ...given, actor: LIFECYCLE_WORKER, origin: {} };
  const onCommit = (record: RunRecord): void => report(scope, options ?? {}, toRun<RetentionRun>(scope, record));
  const runaways: Runaways = new Map();
  await pruneReports(scope);
  let run = stateOf(start).phase === 'evaluating' ? await evaluateAll(scope, start, runaways, onCommit) : start;
  if (stateOf(run).dryRun) return { status: 'completed', error: null };
  if (stateOf(run).phase === 'evaluated') {
    const thresholds = [scope.retention.approvalThreshold, stateOf(run).approvalThreshold];
    if (thresholds.some((most = Infinity) => (run.counts.expired ?? 0) > most))
      return { status: 'awaiting_approval', error: null };
    run = await scope.write((repositories) => advanceRun(scope, repositories, run.id, toDeleting));
  }
  await deleteExpired(scope, run, runaways, onCommit);
  await purgeSoon(scope);
  return { status: 'completed', error: null };
}

function toDeleting(run: RunRecord): { state: State } {
  return { state: { ...stateOf(run), phase: 'deleting' } };
}

export function beginRetention(
  scope: Scope,
  repositories: Repositories,
  { dryRun = false, approvalThreshold, isQueued = true }: RunRequest & { isQueued?: boolean },
): Promise<RunRecord> {
  const state: State = { dryRun, approvalThreshold, phase: 'evaluating', after: null };
  return beginRun(scope, repositories, {
    kind: 'retention',
    sourceId: null,
    counts: NO_COUNTS,
    state,
    job: isQueued ? JOB : null,
  });
}

export async function runRetention(scope: Scope, options: RetentionRunOptions = {}): Promise<RetentionRun> {
  const request = parseOptions(runRequestSchema.extend(taskShape), options, 'retention options');
  await closeAbandonedRuns(scope);
  const run = await scope.write((repositories) => beginRetention(scope, repositories, { ...request, isQueued: false }));
  return attendRun<RetentionRun>(scope, run.id, (own) => enforce(own, run, options));
}

export async function startRetention(scope: Scope, options: RunRequest = {}): Promise<RetentionRun> {
  const request = parseOptions(runRequestSchema, options, 'retention options');
  const run = await scope.write((repositories) => beginRetention(scope, repositories, request));
  await dispatchRun(scope, run.id);
  return toRun<RetentionRun>(scope, run);
}

export async function requireRetentionRun({ runs }: Repositories, id: string): Promise<RunRecord> {
  const run = await getById(runs, id);
  if (run?.kind === 'retention') return run;
  throw notFound('retention run', id);
}

export async function approveRun(
  scope: Scope,
  id: string,
  options: TaskOptions<RetentionRun> & { wait?: boolean } = {},
): Promise<RetentionRun> {
  const { wait } = parseOptions(z.strictObject({ ...taskShape, wait: z.boolean().optional() }), options, 'options');
  const run = await scope.write(async (repositories) => {
    const waiting = await requireRetentionRun(repositories, id);
    if (waiting.status !== 'awaiting_approval')
      throw new MailkeepError('CONFLICT', 'The run is not awaiting approval.');
    const details = { action: 'ApproveRetentionRun', runId: id, expired: waiting.counts.expired };
    await appendAudit(scope, repositories, [
      { actionType: 'UPDATE', targetType: 'SystemEvent', targetId: id, details },
    ]);
    return renewRun(scope, repositories, { ...waiting, ...toDeleting(waiting), job: wait ? null : JOB });
  });
  if (wait) return attendRun<RetentionRun>(scope, id, (own) => enforce(own, run, options));
  await dispatchRun(scope, id);
  return toRun<RetentionRun>(scope, run);
}

export async function cancelRun(scope: Scope, id: string): Promise<RetentionRun> {
  const run = await scope.write(async (repositories) => {
    const open = await requireRetentionRun(repositories, id);
    if (open.status !== 'running' && open.status !== 'awaiting_approval')
      throw new MailkeepError('CONFLICT', 'The run has ended.');
    return finishRun(scope, repositories, open, 'cancelled', null);
  });
  announceEnd(scope, run);
  return toRun<RetentionRun>(scope, run);
}

export async function listRetentionRuns(scope: Scope, options: PageOptions = {}): Promise<Page<RetentionRun>> {
  const paging = parseOptions(z.strictObject(pageShape(scope.limits.maxPageSize)), options, 'list options');
  const page = await scope.read(({ runs }) =>
    readPage(runs, z.uuid(), { ...paging, where: { kind: 'retention' }, descending: true }),
  );
  return { ...page, items: page.items.map((run) => toRun<RetentionRun>(scope, run)) };
}
