import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { forbidden } from '../access/denial.js';
import type { Scope } from '../archive/kernel.js';
import { report, type TaskOptions, taskShape } from '../archive/progress.js';
import type { JsonObject } from '../contracts/plugin.js';
import type { RunCounts, RunJob, RunRecord, SourceRecord } from '../contracts/records.js';
import type { Repositories } from '../contracts/store.js';
import { asMailkeepError, MailkeepError } from '../errors.js';
import { sweepBlobs } from '../originals/loose-blobs.js';
import { parseOptions } from '../parse-options.js';
import { askFor } from '../queue/ask.js';
import { attendRun } from '../runs/attend.js';
import { beginRun, closeAbandonedRuns, type Ending, endingWith } from '../runs/course.js';
import { dispatchRun } from '../runs/dispatch.js';
import { liveRuns, type Run, toRun } from '../runs/run.js';
import { drainBacklog } from '../search/indexer.js';
import { untilAborted } from '../streams.js';
import { type Admitted, admitSettings } from './admit.js';
import { NO_COUNTS } from './ledger.js';
import { type Reading, readMailbox } from './read-mailbox.js';
import { savingIn, waitingIn } from './run-services.js';
import { wantsMailbox } from './selection.js';
import {
  type Connection,
  configSchema,
  connectionFor,
  connectorFor,
  openSettings,
  sealSettings,
  withoutNulls,
} from './settings.js';
import { mayDo, openSource, requireSource } from './source.js';

/** What `sources.sync` takes for one run. None of it changes the source. */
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

const queuedSchema = optionsSchema.pick({ providerConfig: true });

export async function syncSource(scope: Scope, sourceId: string, options: SyncOptions = {}): Promise<Run> {
  const { providerConfig } = parseOptions(optionsSchema, options, 'sync options');
  const { record, admitted } = await admitRun(scope, sourceId, providerConfig);
  const connection = await connectionFor(scope, record.provider, admitted);
  await closeAbandonedRuns(scope);
  const { id } = await scope.write(async (repositories) =>
    beginSync(scope, repositories, await requireSource(repositories, sourceId), null),
  );
  return attendRun<Run>(scope, id, (own) => readSource(own, { id, sourceId }, connection, options));
}

export async function enqueueSync(
  scope: Scope,
  sourceId: string,
  options: Pick<SyncOptions, 'providerConfig'> = {},
): Promise<Run> {
  const run = await beginQueued(scope, sourceId, options);
  await askFor(scope, 'run', run.id);
  return run;
}

export async function startSync(
  scope: Scope,
  sourceId: string,
  options: Pick<SyncOptions, 'providerConfig'> = {},
): Promise<Run> {
  const run = await beginQueued(scope, sourceId, options);
  await dispatchRun(scope, run.id);
  return run;
}

async function beginQueued(scope: Scope, sourceId: string, options: unknown): Promise<Run> {
  const { providerConfig } = parseOptions(queuedSchema, options, 'run options');
  const { record, admitted } = await admitRun(scope, sourceId, providerConfig);
  await connectionFor(scope, record.provider, admitted);
  const overrides = Object.fromEntries(admitted.changed.map((name) => [name, admitted.config[name] ?? null]));
  const settings = await sealSettings(scope, sourceId, connectorFor(scope, record.provider), overrides);
  const job = { settings, isRestricted: admitted.isRestricted, attempts: 0 };
  await closeAbandonedRuns(scope);
  const run = await scope.write(async (repositories) => {
    // An equal run that has not begun will see all that this one would.
    const live = await liveRuns(scope, repositories, { sourceId, kind: 'sync' });
    const waiting = live.find((other) => other.counts.seen === 0 && isDeepStrictEqual(other.job, job));
    return waiting ?? beginSync(scope, repositories, await requireSource(repositories, sourceId), job);
  });
  return toRun<Run>(scope, run);
}

/** Settings for one run can lead anywhere that stored ones can, so they need the right to change those. */
async function admitRun(
  scope: Scope,
  sourceId: string,
  overrides: JsonObject = {},
): Promise<{ record: SourceRecord; admitted: Admitted }> {
  const { record, source } = await scope.read((repositories) => openSource(scope, repositories, sourceId, 'sync'));
  if (Object.keys(overrides).length > 0 && !mayDo(scope, 'update', source))
    throw forbidden('update:ingestion', sourceId);
  return { record, admitted: await admitSettings(scope, record, overrides) };
}

export async function beginSync(
  scope: Scope,
  repositories: Repositories,
  source: SourceRecord,
  job: RunJob | null,
): Promise<RunRecord> {
  if (source.isPaused) throw new MailkeepError('CONFLICT', 'The source is paused. Set its status to active first.');
  if (source.isPendingAuth)
    throw new MailkeepError('CONFLICT', 'The account of the source has yet to give its consent.');
  const run = await beginRun(scope, repositories, { kind: 'sync', sourceId: source.id, counts: NO_COUNTS, job });
  await repositories.sources.put([{ ...source, lastRunId: run.id }]);
  return run;
}

export async function readQueued(
  scope: Scope,
  { id, sourceId, job, startedAt }: RunRecord & { job: RunJob },
): Promise<Ending> {
  const source = await scope.read((repositories) => requireSource(repositories, sourceId ?? ''));
  const config = withoutNulls(await openSettings(scope, source.id, { ...source.settings, ...job.settings }));
  // An actor may have changed the stored settings since the host vouched for those of the run.
  const isVouchedFor = job.isRestricted === false && source.updatedAt < startedAt;
  const isRestricted = job.isRestricted || (source.isRestricted && !isVouchedFor);
  const connection = await connectionFor(scope, source.provider, { config, isRestricted });
  return readSource(scope, { id, sourceId: source.id }, connection, {});
}

/** Ends with the first error that cost a whole mailbox, or the first gap. */
async function readSource(
  scope: Scope,
  run: Reading['run'],
  { connector, context: given }: Connection,
  options: SyncOptions,
): Promise<Ending> {
  const { selection } = await scope.read((repositories) => requireSource(repositories, run.sourceId));
  const services = { wait: waitingIn(scope, run.id), saveSettings: await savingIn(scope, run.sourceId, connector) };
  const context = { ...given, ...services, signal: scope.signal };
  const mailboxes = await untilAborted(scope.signal, async () => {
    try {
      return (await connector.mailboxes(context)).filter(({ address }) => wantsMailbox(selection, address));
    } catch (error) {
      throw asMailkeepError(error, 'SOURCE_FAILED', 'Could not list the mailboxes of the source');
    }
  });
  const onCommit = ({ id, counts, progress }: RunRecord): void =>
    report(scope, options, { runId: id, ...NO_COUNTS, ...counts, fraction: progress });
  let firstError: string | null = null;
  for (const [i, mailbox] of mailboxes.entries()) {
    const progressAt = (own: number): number => (i + Math.min(1, Math.max(0, own))) / mailboxes.length;
    const reason = await readMailbox(scope, { run, connector, context, selection, progressAt, onCommit }, mailbox);
    if (reason !== undefined) firstError ??= `${mailbox.address}: ${reason}`;
  }
  await tidyUp(scope);
  return endingWith(firstError);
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
