import { v7 as uuidv7 } from 'uuid';
import { z } from 'zod';
import type { Scope } from '../archive/kernel.js';
import { keepRenewing } from '../archive/lease.js';
import { report, type TaskOptions, taskShape } from '../archive/progress.js';
import { appendAudit } from '../audit/chain.js';
import type { JsonObject } from '../contracts/plugin.js';
import type { RunCounts, RunRecord, RunStatus } from '../contracts/records.js';
import { asMailkeepError, messageOf, parseOptions } from '../errors.js';
import { findById } from '../ids.js';
import { sweepBlobs } from '../originals/loose-blobs.js';
import { drainBacklog } from '../search/indexer.js';
import { cleanText } from '../text.js';
import { renewRun } from './ledger.js';
import { type Reading, readMailbox } from './read-mailbox.js';
import { closeAbandonedRuns, finishRun, type Run, toRun } from './runs.js';
import { configSchema, connectorFor, contextFor, openSettings } from './settings.js';
import { requireSource, sourceEvent } from './sources.js';

export interface SyncOptions extends TaskOptions<SyncProgress> {
  /** Settings for this run only, laid over the stored ones: the paths of one import, for example. */
  providerConfig?: Record<string, unknown>;
}

/** Counts only what is committed. */
export interface SyncProgress extends RunCounts {
  runId: string;
  /** From 0 to 1, where the connector can tell. */
  fraction: number | null;
}

const optionsSchema = z.strictObject({ ...taskShape, providerConfig: configSchema.optional() });

export async function syncSource(scope: Scope, sourceId: string, options: SyncOptions = {}): Promise<Run> {
  const { providerConfig } = parseOptions(optionsSchema, options, 'sync options');
  const reading = await prepareReading(scope, sourceId, providerConfig);
  const run = await startRun(scope, sourceId, null);

  let status: RunStatus = 'failed';
  let outcome: { error: unknown } | undefined;
  let error: string | null = null;
  // A slow source may commit nothing for longer than the lease.
  const stopRenewing = keepRenewing(scope, () =>
    scope.write(async (repositories) =>
      renewRun(scope, repositories, await findById(repositories.runs, 'run', run.id)),
    ),
  );
  try {
    error = await readSource(scope, { run, ...reading }, options);
    if (error === null) status = 'completed';
  } catch (thrown) {
    outcome = { error: scope.signal.aborted ? scope.signal.reason : thrown };
    if (scope.signal.aborted) status = 'cancelled';
    else error = messageOf(thrown);
  }
  await stopRenewing();

  const finished = await endRun(scope, run.id, status, error).catch((cause: unknown) => {
    // The store is likely down, and the first error says more.
    throw outcome ? outcome.error : cause;
  });
  if (outcome) throw outcome.error;
  return finished;
}

export async function prepareReading(
  scope: Scope,
  sourceId: string,
  overrides: JsonObject = {},
): Promise<Pick<Reading, 'connector' | 'context'>> {
  const { provider, settings } = await scope.read((repositories) => requireSource(repositories, sourceId));
  const config = { ...(await openSettings(scope, sourceId, settings)), ...overrides };
  return { connector: connectorFor(scope, provider), context: contextFor(scope, provider, config) };
}

export async function startRun(scope: Scope, sourceId: string, job: RunRecord['job']): Promise<RunRecord> {
  await closeAbandonedRuns(scope);
  return scope.write(async (repositories) => {
    await requireSource(repositories, sourceId);
    const id = uuidv7();
    await appendAudit(scope, repositories, [sourceEvent('SYNC', sourceId, { runId: id, status: 'running' })]);
    const counts = { seen: 0, stored: 0, duplicates: 0, excluded: 0, failed: 0 };
    const open = { status: 'running', finishedAt: null, error: null, lease: null } as const;
    return renewRun(scope, repositories, { id, sourceId, counts, job, startedAt: scope.now(), ...open });
  });
}

export async function endRun(scope: Scope, id: string, status: RunStatus, error: string | null): Promise<Run> {
  const record = await scope.write(async (repositories) =>
    finishRun(scope, repositories, await findById(repositories.runs, 'run', id), status, error && cleanText(error)),
  );
  const run = toRun(scope, record);
  scope.events.log(status === 'failed' || run.failed > 0 ? 'warn' : 'info', 'A run finished', {
    tenantId: scope.tenantId,
    run,
  });
  scope.events.emit('runFinished', { tenantId: scope.tenantId, run });
  return run;
}

/** Gives the first error that cost a whole mailbox. */
export async function readSource(
  scope: Scope,
  reading: Omit<Reading, 'onCommit'>,
  options: SyncOptions,
): Promise<string | null> {
  const mailboxes = await untilAborted(scope.signal, async () => {
    try {
      return await reading.connector.mailboxes(reading.context);
    } catch (error) {
      throw asMailkeepError(error, 'SOURCE_FAILED', 'Could not list the mailboxes of the source');
    }
  });
  let firstError: string | null = null;
  let fraction: number | null = null;
  for (const [i, mailbox] of mailboxes.entries()) {
    const onCommit: Reading['onCommit'] = ({ id, counts }, progress) => {
      if (progress !== undefined) fraction = (i + progress) / mailboxes.length;
      report(scope, options, { runId: id, ...counts, fraction });
    };
    const reason = await readMailbox(scope, { ...reading, onCommit }, mailbox);
    if (reason !== undefined) firstError ??= `${mailbox.address}: ${reason}`;
  }
  await tidyUp(scope);
  return firstError;
}

/** Finishes what this run or a crashed one has left. The mail is safe whether or not that works. */
async function tidyUp(scope: Scope): Promise<void> {
  for (const work of [drainBacklog, sweepBlobs]) {
    await work(scope).catch((error: unknown) => {
      scope.signal.throwIfAborted();
      scope.events.fail(error, scope.tenantId, 'Could not finish indexing or clean up after a run');
    });
  }
}

/** A connector that ignores its signal must not keep the archive from closing. */
function untilAborted<T>(signal: AbortSignal, work: () => Promise<T>): Promise<T> {
  signal.throwIfAborted();
  return new Promise((resolve, reject) => {
    signal.addEventListener('abort', () => reject(signal.reason), { once: true });
    work().then(resolve, reject);
  });
}
