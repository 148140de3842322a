import { type Kernel, type Scope, scopeOf } from '../archive/kernel.js';
import type { Job } from '../contracts/queue.js';
import { isMailkeepError } from '../errors.js';
import { sweepBlobs } from '../originals/loose-blobs.js';
import { drainBacklog } from '../search/indexer.js';
import { closeAbandonedRuns } from '../sources/runs.js';

const TICK: Job = { name: 'tick' };

/** Each job does whatever the store says is left, so it does no harm to run one twice or to lose one. */
const TENANT_JOBS = new Map<string, (scope: Scope) => Promise<unknown>>([
  ['index', drainBacklog],
  ['sweep', sweepBlobs],
  ['close-runs', closeAbandonedRuns],
]);

export async function startBackground(kernel: Kernel): Promise<void> {
  await kernel.queue.work(async (job, outer) => {
    try {
      await kernel.lifecycle.run(`run the job ${job.name}`, outer, (signal) => runJob(kernel, job, signal));
    } catch (error) {
      if (outer.aborted || isMailkeepError(error, 'CLOSED')) return;
      kernel.events.fail(error, job.tenantId ?? null, 'A background job failed');
    }
  });
  await kernel.queue.schedule(TICK, '* * * * *');
  await kernel.queue.enqueue(TICK);
}

async function runJob(kernel: Kernel, { name, tenantId }: Job, signal: AbortSignal): Promise<void> {
  if (tenantId !== undefined) {
    await TENANT_JOBS.get(name)?.(scopeOf(kernel, tenantId, 'system:worker', signal));
    return;
  }
  for (const id of await kernel.store.tenants()) {
    for (const job of TENANT_JOBS.keys()) await kernel.queue.enqueue({ name: job, tenantId: id });
  }
}
