import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { exclusively } from '../archive/exclusive.js';
import { type Kernel, type Scope, SYSTEM_TENANT, scopeOf, tenantIds } from '../archive/kernel.js';
import { checkStorage, startKernel } from '../archive/open.js';
import type { ArchiveOptions } from '../archive/options.js';
import { type Progress, progressCounter, type TaskOptions, taskShape } from '../archive/progress.js';
import { purgeTenant, scrub } from '../deletion/purge.js';
import { MailkeepError } from '../errors.js';
import { sweepBlobs } from '../originals/loose-blobs.js';
import { parseOptions } from '../parse-options.js';
import { drainBacklog } from '../search/indexer.js';
import { copyChunks, dropExtraChunks, dropLostChunks } from './chunks.js';
import { COPY_SETTING, copyRecords } from './records.js';

const MAX_PASSES = 3;

/** The two ends of `copyArchive`, each given as plugins rather than as an open archive. */
export interface CopyOptions extends TaskOptions<CopyProgress> {
  /** As for `createArchive`, with plugins that no open archive uses. Other processes may go on using its storage. */
  from: ArchiveOptions;
  /** Empty, or an earlier copy that has not been written to since. */
  to: Pick<ArchiveOptions, 'store' | 'blobs' | 'search'>;
}

/** What `copyArchive` reports to `onProgress`: how far one step is for one tenant. */
export interface CopyProgress extends Progress {
  tenantId: string;
  /** `blobs` counts blobs, and `index` messages. */
  step: 'blobs' | 'index';
}

/** What `copyArchive` did. It resolves despite damaged mail, so check `failed` before dropping the source. */
export interface CopyResult {
  tenants: number;
  messages: number;
  /** Blobs that are lost or damaged in the source, and messages that could not be indexed. */
  failed: number;
  /** Whose they are. `verify` on the source names the messages. */
  failedTenants: string[];
}

const optionsSchema = z.strictObject({
  ...taskShape,
  from: z.looseObject({}),
  to: z.strictObject({ store: z.unknown(), blobs: z.unknown(), search: z.unknown() }),
});

/**
 * Copies every tenant to other storage, each as of one moment, with its ids, keys and audit chain. The target does not
 * open until the copy is complete; calling this again carries on, or brings a finished copy up to date.
 */
export async function copyArchive(options: CopyOptions): Promise<CopyResult> {
  parseOptions(optionsSchema, options, 'copy options');
  const { secret, previousSecrets, encryption, limits, leaseMs, workerThreads, logger, clock } = options.from;
  const shared = { secret, previousSecrets, encryption, limits, leaseMs, workerThreads, logger, clock };
  const { store, blobs, search, tiering } = options.from;
  const source = await startKernel({ ...shared, store, blobs, search, tiering }, checkStorage);
  try {
    const target = await startKernel({ ...shared, ...options.to }, async () => {});
    try {
      return await target.lifecycle.run('copy the archive', options.signal, async (signal) => {
        const system = scopeOf(target, SYSTEM_TENANT, 'system:copy', signal);
        const done = await exclusively(system, 'copy', (own) => copyAll(source, target, own.signal, options));
        if (done) return done.result;
        throw new MailkeepError('CONFLICT', 'Another copy to this target is under way.');
      });
    } finally {
      await target.lifecycle.close();
    }
  } finally {
    await source.lifecycle.close();
  }
}

async function copyAll(source: Kernel, target: Kernel, signal: AbortSignal, options: CopyOptions): Promise<CopyResult> {
  const pair = (tenantId: string): [Scope, Scope] => [
    scopeOf(source, tenantId, 'system:copy', signal),
    scopeOf(target, tenantId, 'system:copy', signal),
  ];
  const counter = (scope: Scope, step: CopyProgress['step'], total: number): ((count: number) => void) =>
    progressCounter(
      scope,
      { onProgress: (progress) => options.onProgress?.({ ...progress, step, tenantId: scope.tenantId }) },
      total,
    );

  for (const id of await tenantIds(target.store)) await refuseOtherArchive(...pair(id));
  const [sourceSystem, system] = pair(SYSTEM_TENANT);
  await markUnfinished(sourceSystem, system);

  const tenants = await tenantIds(source.store);
  const result: CopyResult = { tenants: tenants.length, messages: 0, failed: 0, failedTenants: [] };
  const countFailed = (id: string, count: number): void => {
    result.failed += count;
    if (count > 0 && !result.failedTenants.includes(id)) result.failedTenants.push(id);
  };
  const blobKeys = new Set<string>();
  for await (const keys of target.blobs.list()) for (const key of keys) blobKeys.add(key);
  for (const id of tenants) {
    const [from, to] = pair(id);
    await dropLostChunks(to, blobKeys);
    // Most of the work needs no snapshot, which would keep the source's log from being folded in.
    await copyChunks(from, to, counter(to, 'blobs', await from.read(({ chunks }) => chunks.count())));
    countFailed(id, await copySnapshot(from, to));
  }
  await sourceSystem.read((snapshot) => copyRecords(snapshot, system));

  for (const id of tenants) {
    const [, to] = pair(id);
    await sweepBlobs(to);
    result.messages += await to.read(({ messages }) => messages.count());
    const advance = counter(to, 'index', await to.read(({ backlog }) => backlog.count()));
    countFailed(id, (await drainBacklog(to, advance)).length);
    // Mail that was deleted since an earlier copy leaves no trace in this one either.
    await purgeTenant(to);
  }
  await scrub(system, { isForced: true });
  await system.write(({ settings }) => settings.delete([COPY_SETTING]));
  return result;
}

/** A blob that goes during the snapshot, by deletion or rewriting, calls for another. One that stays missing is lost. */
async function copySnapshot(from: Scope, to: Scope): Promise<number> {
  for (let pass = 1; ; pass++) {
    const missing = await from.read(async (snapshot) => {
      await dropExtraChunks(snapshot, to);
      const count = await copyChunks({ ...from, read: (work) => work(snapshot) }, to, () => {});
      await copyRecords(snapshot, to);
      return count;
    });
    if (missing === 0 || pass === MAX_PASSES) return missing;
  }
}

/** A copy's audit chain is the start of its source's. Anything else holds history that copying would destroy. */
async function refuseOtherArchive(from: Scope, to: Scope): Promise<void> {
  const [head] = await to.read(({ audit }) => audit.list({ limit: 1, descending: true }));
  if (!head || (await from.read(({ audit }) => audit.get([head.id])))[0]?.currentHash === head.currentHash) return;
  throw new MailkeepError(
    'CONFLICT',
    `The target holds another archive, or a copy that has been used since (tenant ${JSON.stringify(to.tenantId)}). Choose an empty one.`,
  );
}

async function markUnfinished(from: Scope, to: Scope): Promise<void> {
  const value = randomUUID();
  await to.write(({ settings }) => settings.put([{ name: COPY_SETTING, value }]));
  if ((await from.read(({ settings }) => settings.get([COPY_SETTING])))[0]?.value !== value) return;
  await to.write(({ settings }) => settings.delete([COPY_SETTING]));
  throw new MailkeepError('CONFLICT', 'The source and the target are the same archive.');
}
