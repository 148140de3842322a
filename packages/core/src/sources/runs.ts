import { z } from 'zod';
import type { Scope } from '../archive/kernel.js';
import { isAbandoned } from '../archive/lease.js';
import { appendAudit } from '../audit/chain.js';
import type { RunCounts, RunRecord, RunStatus } from '../contracts/records.js';
import type { Repositories } from '../contracts/store.js';
import { parseOptions } from '../errors.js';
import { findById } from '../ids.js';
import { listAll, type Page, type PageOptions, pageShape, readPage } from '../paging.js';
import { isoTime } from '../time.js';

/** One reading of a source. It is `failed` if it stopped early or a whole mailbox failed. */
export interface Run extends RunCounts {
  id: string;
  sourceId: string;
  status: RunStatus;
  startedAt: string;
  finishedAt: string | null;
  error: string | null;
}

export interface SkippedItem {
  kind: 'excluded' | 'failed';
  mailbox: string;
  /** The source's name for the item; empty if the whole mailbox failed. */
  key: string;
  reason: string;
  /** The last run that met it. */
  runId: string;
}

export interface SkippedOptions extends PageOptions {
  kind?: SkippedItem['kind'];
  runId?: string;
}

const INTERRUPTED = 'Its process ended before it finished. The next run carries on.';

function isInterrupted(scope: Scope, { status, lease, job }: RunRecord): boolean {
  return status === 'running' && !job && (!lease || isAbandoned(lease, scope.now()));
}

export function toRun(scope: Scope, record: RunRecord): Run {
  const { id, sourceId, counts } = record;
  const { status, error } = isInterrupted(scope, record) ? { status: 'failed' as const, error: INTERRUPTED } : record;
  const { seen, stored, duplicates, excluded, failed } = counts;
  const times = { startedAt: isoTime(record.startedAt), finishedAt: isoTime(record.finishedAt) };
  return { id, sourceId, status, seen, stored, duplicates, excluded, failed, ...times, error };
}

export async function liveRuns(scope: Scope, { runs }: Repositories, sourceId?: string): Promise<RunRecord[]> {
  return (await listAll(runs, { sourceId, status: 'running' })).filter((run) => !isInterrupted(scope, run));
}

/** Ends a run, with its audit entry. */
export async function finishRun(
  scope: Scope,
  repositories: Repositories,
  run: RunRecord,
  status: RunStatus,
  error: string | null,
): Promise<RunRecord> {
  const finished = { ...run, status, error, finishedAt: scope.now(), lease: null, job: null };
  await repositories.runs.put([finished]);
  await appendAudit(scope, repositories, [
    {
      actionType: 'SYNC',
      targetType: 'IngestionSource',
      targetId: run.sourceId,
      result: status === 'failed' ? 'failure' : 'success',
      details: { runId: run.id, status, error, ...run.counts },
    },
  ]);
  return finished;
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

export async function getRun(scope: Scope, id: string): Promise<Run> {
  return toRun(scope, await scope.read(({ runs }) => findById(runs, 'run', id)));
}

export function listRuns(scope: Scope, sourceId: string, options: PageOptions = {}): Promise<Page<Run>> {
  const paging = parseOptions(z.strictObject(pageShape(scope.limits.maxPageSize)), options, 'list options');
  return scope.read(async ({ sources, runs }) => {
    await findById(sources, 'source', sourceId);
    const page = await readPage(runs, z.uuid(), { ...paging, where: { sourceId }, descending: true });
    return { ...page, items: page.items.map((run) => toRun(scope, run)) };
  });
}

export function listSkipped(scope: Scope, sourceId: string, options: SkippedOptions = {}): Promise<Page<SkippedItem>> {
  const schema = z.strictObject({
    ...pageShape(scope.limits.maxPageSize),
    kind: z.enum(['excluded', 'failed']).optional(),
    runId: z.uuid().optional(),
  });
  const { limit, cursor, ...where } = parseOptions(schema, options, 'list options');
  return scope.read(async ({ sources, skipped }) => {
    await findById(sources, 'source', sourceId);
    const listing = { limit, cursor, where: { ...where, sourceId }, descending: false };
    const page = await readPage(skipped, z.string().regex(/^[0-9a-f]{32}$/), listing);
    const items = page.items.map(({ kind, mailbox, itemKey, reason, runId }) => ({
      kind,
      mailbox,
      key: itemKey,
      reason,
      runId,
    }));
    return { ...page, items };
  });
}
