import { z } from 'zod';
import type { Scope } from '../archive/kernel.js';
import { type ErrorCode, isMailkeepError, messageOf, parseOptions } from '../errors.js';
import { type Run, toRun } from './runs.js';
import { configSchema, connectorFor, openSettings, sealSettings } from './settings.js';
import { endRun, prepareReading, readSource, type SyncOptions, startRun } from './sync.js';

/** Attempts in a row that commit nothing. A message that kills its worker must not do so for ever. */
const MAX_ATTEMPTS = 20;
/** After these the run stays open, for the next worker that finds it. */
const PASSING: ErrorCode[] = ['UNAVAILABLE', 'DISK_FULL', 'LEASE_LOST', 'CLOSED'];

const optionsSchema = z.strictObject({ providerConfig: configSchema.default({}) });

/** The run is in the store before the queue hears of it, so a lost job only delays it. */
export async function enqueueRun(
  scope: Scope,
  sourceId: string,
  options: Pick<SyncOptions, 'providerConfig'> = {},
): Promise<Run> {
  const { providerConfig } = parseOptions(optionsSchema, options, 'enqueue options');
  const { context } = await prepareReading(scope, sourceId, providerConfig);
  const settings = await sealSettings(scope, sourceId, connectorFor(scope, context.provider), providerConfig);
  const run = await startRun(scope, sourceId, { settings, attempts: 0 });
  await scope.queue.enqueue({ name: 'run', tenantId: scope.tenantId, targetId: run.id }).catch((error: unknown) => {
    scope.events.fail(error, scope.tenantId, 'Could not tell the queue of a run; a worker will find it in the store');
  });
  return toRun(scope, run);
}

/** Carries a queued run on from its cursors. `scope` holds the run's lease. */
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
  let error: string | null = `It was given up after ${MAX_ATTEMPTS} attempts without progress.`;
  try {
    if (run.job.attempts <= MAX_ATTEMPTS) {
      const reading = await prepareReading(
        scope,
        run.sourceId,
        await openSettings(scope, run.sourceId, run.job.settings),
      );
      error = await readSource(scope, { run, ...reading }, {});
    }
  } catch (thrown) {
    scope.signal.throwIfAborted();
    if (!isLast && PASSING.some((code) => isMailkeepError(thrown, code))) throw thrown;
    error = messageOf(thrown);
  }
  await endRun(scope, id, error === null ? 'completed' : 'failed', error);
}
