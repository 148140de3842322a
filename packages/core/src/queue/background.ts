import { exclusively } from '../archive/exclusive.js';
import { type Kernel, type Scope, SYSTEM_TENANT, scopeOf, tenantIds } from '../archive/kernel.js';
import { checkpointIfNew } from '../audit/checkpoint.js';
import { expireIfDue } from '../audit/expire.js';
import type { Job } from '../contracts/queue.js';
import { PURGE_SETTING } from '../deletion/pending.js';
import { purgeSoon, scrub } from '../deletion/purge.js';
import { startIfDue } from '../enforcement/schedule.js';
import { isMailkeepError } from '../errors.js';
import { extractInBackground } from '../extraction/extract.js';
import { hasFilesToOffer } from '../extraction/offer.js';
import { reportExtractorHealth } from '../extraction/status.js';
import { linkOlderMail } from '../links/backfill.js';
import { sweepBlobs } from '../originals/loose-blobs.js';
import { rewriteBlobs } from '../originals/rewrite.js';
import { listAll } from '../paging.js';
import { closeAbandonedRuns } from '../runs/course.js';
import { workOnRun } from '../runs/queued.js';
import { checkIndex } from '../search/index-health.js';
import { REINDEX_SETTING } from '../search/index-state.js';
import { drainBacklog } from '../search/indexer.js';
import { resumeReindex } from '../search/reindex.js';
import { embedInBackground } from '../semantic/embed.js';
import { startCouriers } from '../sinks/courier.js';
import { inboxFor } from '../sources/receive.js';
import { tendSources } from '../sources/schedule.js';
import { startWatching } from '../sources/watch.js';
import { sweepUploads } from '../uploads/expiry.js';

/** Looking for blobs to rewrite reads every chunk's record. */
const REWRITE_CRON = '17 * * * *';

type Work = (scope: Scope, job: Job) => Promise<unknown>;

/** In one process at a time; another that gets the same job passes it over. */
function alone(work: Work): Work {
  return (scope, job) => exclusively(scope, ['job', job.name, job.targetId].join(' ').trim(), (own) => work(own, job));
}

/** Each does whatever the store says is left, so it does no harm to run one twice or to lose one. */
const JOBS = new Map<string, Work>([
  ['inspect', inspect],
  ['index', alone((scope) => drainBacklog(scope))],
  ['extract', extractInBackground],
  ['reindex', resumeReindex],
  ['embed', embedInBackground],
  ['sweep', alone(sweepBlobs)],
  ['purge', alone(purgeSoon)],
  ['scrub', (scope) => scrub(scope)],
  ['link', alone((scope) => linkOlderMail(scope))],
  ['retention', startIfDue],
  ['expire', expireIfDue],
  ['checkpoint', alone(checkpointIfNew)],
  ['rewrite', alone((scope) => rewriteBlobs(scope))],
  ['run', alone((scope, { targetId = '' }) => workOnRun(scope, targetId))],
]);

/** Finds what a tenant has left to do. As long as that is nothing, it only reads. */
async function inspect(scope: Scope): Promise<void> {
  const { tenantId, queue, events } = scope;
  await closeAbandonedRuns(scope);
  await sweepUploads(scope).catch((error: unknown) => events.fail(error, tenantId, 'Could not remove old uploads'));
  await checkIndex(scope).catch((error: unknown) => events.fail(error, tenantId, 'Could not check the search index'));
  await startIfDue(scope);
  await tendSources(scope);
  const jobs = await scope.read(
    async ({ runs, backlog, looseBlobs, settings, standingQueries, auditPolicies }): Promise<Job[]> => [
      ...(await listAll(runs, { status: 'running' })).flatMap(({ id, job }) =>
        job ? { name: 'run', targetId: id } : [],
      ),
      ...(await backlog.list({ limit: 1 })).map(() => ({ name: 'index' })),
      ...(await looseBlobs.list({ limit: 1 })).map(() => ({ name: 'sweep' })),
      ...(await settings.get([REINDEX_SETTING])).map(() => ({ name: 'reindex' })),
      ...(await settings.get([PURGE_SETTING])).map(() => ({ name: 'purge' })),
      ...(await auditPolicies.list({ limit: 1 })).map(() => ({ name: 'expire' })),
      ...((await listAll(standingQueries)).some(({ pendingToken }) => pendingToken) ? [{ name: 'link' }] : []),
    ],
  );
  if (await hasFilesToOffer(scope)) jobs.push({ name: 'extract' });
  if (scope.semantic) jobs.push({ name: 'embed' });
  for (const job of jobs) await queue.enqueue({ ...job, tenantId });
}

/** Reports its own errors. */
export async function handleJob(kernel: Kernel, job: Job, outer?: AbortSignal): Promise<void> {
  try {
    const action = `run the job ${job.name}`;
    await kernel.telemetry.span(action, { tenantId: job.tenantId, isRoot: true }, () =>
      kernel.lifecycle.run(action, outer, (signal) => runJob(kernel, job, signal)),
    );
  } catch (error) {
    if (outer?.aborted || isMailkeepError(error, 'CLOSED')) return;
    kernel.events.fail(error, job.tenantId ?? null, 'A background job failed');
  }
}

export async function startBackground(kernel: Kernel): Promise<void> {
  const { queue, events } = kernel;
  // First, since a port that is taken is the likeliest reason not to start.
  for (const connector of new Set(kernel.connectors.values())) await connector.listen?.(inboxFor(kernel, connector));
  await queue.work(
    (job, signal) => handleJob(kernel, job, signal),
    (error) => events.fail(error, null, 'The queue failed'),
  );
  kernel.background.runHere = undefined;
  const schedules = new Map([['inspect', kernel.maintenanceCron]]);
  if (kernel.keys.isEncrypting || kernel.tierAfterDays !== undefined) schedules.set('rewrite', REWRITE_CRON);
  if (kernel.retention.cron !== null) schedules.set('retention', kernel.retention.cron);
  if (kernel.sinks.length > 0) schedules.set('checkpoint', kernel.audit.checkpointCron);
  for (const [name, cron] of schedules) {
    await queue.schedule({ name }, cron);
    await queue.enqueue({ name });
  }
  reportExtractorHealth(kernel);
  startCouriers(kernel);
  startWatching(kernel);
}

/** A job without a tenant stands for the same job in each. */
async function runJob(kernel: Kernel, job: Job, signal: AbortSignal): Promise<void> {
  if (job.tenantId !== undefined) {
    await JOBS.get(job.name)?.(scopeOf(kernel, job.tenantId, 'system:worker', signal), job);
  } else {
    for (const tenantId of await tenantIds(kernel.store)) await kernel.queue.enqueue({ ...job, tenantId });
    if (job.name === 'inspect' && kernel.scrubbers.length > 0)
      await kernel.queue.enqueue({ name: 'scrub', tenantId: SYSTEM_TENANT });
  }
}
