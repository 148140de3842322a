import type { BlobStore } from '../contracts/blob-store.js';
import { COPY_SETTING } from '../copy/records.js';
import { MailkeepError } from '../errors.js';
import { missingTier } from '../originals/tiers.js';
import { parseOptions } from '../parse-options.js';
import { refuseIncompatible } from './compatibility.js';
import { wireKernel } from './container.js';
import { type Kernel, type Scope, SYSTEM_TENANT, scopeOf, tenantIds } from './kernel.js';
import { type ArchiveOptions, type CheckedOptions, optionsSchema } from './options.js';

/** Starts the plugins and runs `check`. If either fails, nothing stays open. */
export async function startKernel(
  input: ArchiveOptions,
  check: (system: Scope, options: CheckedOptions) => Promise<void>,
): Promise<Kernel> {
  // First, since a plugin for other contracts may also lack methods, which would say less.
  const given = [input, Object(input).tiering, Object(input).audit].flatMap((group) =>
    Object.values(Object(group)).flat(),
  );
  refuseIncompatible(given.map(Object));
  const options = parseOptions(optionsSchema, input, 'archive options');
  const kernel = wireKernel(options);
  const { store, search, workers, uploads, policy, connectors, retentionHooks, queue, lifecycle, events } = kernel;
  const blobs = options.tiering ? [options.blobs, options.tiering.blobs] : [options.blobs];
  try {
    await lifecycle.start([
      workers,
      store,
      ...blobs,
      search,
      ...(kernel.semantic ? [kernel.semantic] : []),
      uploads,
      policy,
      ...connectors.values(),
      ...kernel.extractors,
      ...retentionHooks,
      ...kernel.sinks,
      ...kernel.audit.retentionSinks,
      queue,
    ]);
    await lifecycle.run('open the archive', undefined, (signal) =>
      check(scopeOf(kernel, SYSTEM_TENANT, 'system:host', signal), options),
    );
    return kernel;
  } catch (error) {
    await lifecycle.close().catch((cause: unknown) => events.fail(cause, null, 'Could not close after a failed start'));
    throw error;
  }
}

/** Refuses storage that is not whole, and a wrong secret. */
export async function checkStorage(system: Scope, { encryption, blobs, tiering }: CheckedOptions): Promise<void> {
  if ((await system.read(({ settings }) => settings.get([COPY_SETTING]))).length > 0) {
    throw new MailkeepError(
      'CONFLICT',
      'This is a copy or a backup that is not finished. Run it again, and it carries on.',
    );
  }
  await checkBlobsArePresent(system, blobs, false);
  await checkBlobsArePresent(system, tiering?.blobs, true);
  await system.keys.open(system, encryption !== false);
}

/** On a volume that is not mounted, new mail would be written beside nothing, and share chunks that are not there. */
async function checkBlobsArePresent({ store }: Kernel, blobs: BlobStore | undefined, isCold: boolean): Promise<void> {
  const hasBlobs = async (): Promise<boolean> => {
    for await (const keys of blobs?.list() ?? []) if (keys.length > 0) return true;
    return false;
  };
  if (await hasBlobs()) return;
  for (const tenantId of await tenantIds(store)) {
    const [chunk] = await store.read(tenantId, ({ chunks }) => chunks.list({ limit: 1, where: { isCold } }));
    if (!chunk) continue;
    if (!blobs) throw missingTier();
    // Another process may have written the first mail meanwhile.
    if (await hasBlobs()) return;
    throw new MailkeepError(
      'BLOB_MISSING',
      `The archive has mail, but its ${isCold ? 'second ' : ''}blob store (${blobs.name}) is empty. Check that it is the right one and that its volume is mounted, or restore it from a backup.`,
    );
  }
}
