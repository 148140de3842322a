import type { Scope } from '../archive/kernel.js';
import type { RunJob, RunRecord } from '../contracts/records.js';
import { enforce } from '../enforcement/enforce.js';
import { type ErrorCode, isMailkeepError, messageOf } from '../errors.js';
import { reindexSource } from '../sources/reindex.js';
import { readQueued } from '../sources/sync.js';
import { type Ending, endingWith, endRun, untilCancelled } from './course.js';

/** Attempts in a row that commit nothing. A message that kills its worker must not do so for ever. */
const MAX_ATTEMPTS = 20;
/** After these the run stays open, for the next worker that finds it. */
const PASSING: ErrorCode[] = ['UNAVAILABLE', 'DISK_FULL', 'LEASE_LOST', 'CLOSED'];

/** Each carries a run on from where the store says it is. */
const WORK: Record<RunRecord['kind'], (scope: Scope, run: RunRecord & { job: RunJob }) => Promise<Ending>> = {
  sync: readQueued,
  reindex: reindexSource,
  retention: enforce,
};

/** `scope` holds the run's lease. */
export async function workOnRun(scope: Scope, id: string): Promise<void> {
  const run = await scope.write(async ({ runs }) => {
    const [record] = await runs.get([id]);
    if (record?.status !== 'running' || !record.job) return undefined;
    const attempted = { ...record, job: { ...record.job, attempts: record.job.attempts + 1 } };
    await runs.put([attempted]);
    return attempted;
  });
  if (!run) return;

  const isLast = run.job.attempts >= MAX_ATTEMPTS;
  let ending = endingWith(`It was given up after ${MAX_ATTEMPTS} attempts without progress.`);
  try {
    if (run.job.attempts <= MAX_ATTEMPTS) ending = await untilCancelled(scope, id, (own) => WORK[run.kind](own, run));
  } catch (thrown) {
    scope.signal.throwIfAborted();
    if (!isLast && PASSING.some((code) => isMailkeepError(thrown, code))) throw thrown;
    ending = endingWith(messageOf(thrown));
  }
  await endRun(scope, id, ending);
}
