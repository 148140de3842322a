import { MailkeepError, parseOptions } from '../errors.js';
import { startBackground } from '../queue/background.js';
import type { Archive } from './archive.js';
import { wireKernel } from './container.js';
import type { Kernel } from './kernel.js';
import { type ArchiveOptions, optionsSchema } from './options.js';
import { tenantArchive } from './tenant-archive.js';

/** Starts the plugins and opens the archive. If that fails, nothing stays open. */
export async function createArchive(options: ArchiveOptions): Promise<Archive> {
  const kernel = wireKernel(parseOptions(optionsSchema, options, 'archive options'));
  const { store, blobs, search, workers, connectors, retentionHooks, queue, lifecycle, events } = kernel;
  try {
    await lifecycle.start([store, blobs, search, workers, ...connectors.values(), ...retentionHooks, queue]);
    await lifecycle.run('open the archive', undefined, () => checkBlobsArePresent(kernel));
  } catch (error) {
    await lifecycle.close().catch((cause: unknown) => events.fail(cause, null, 'Could not close after a failed start'));
    throw error;
  }
  let isStarted = false;
  return {
    ...tenantArchive(kernel, 'default'),
    tenant: (id) => tenantArchive(kernel, id),
    tenants: () => lifecycle.run('list the tenants', undefined, () => store.tenants()),
    on: (name, listener) => events.on(name, listener),
    start: () =>
      lifecycle.run('start background work', undefined, async () => {
        if (isStarted) return;
        isStarted = true;
        await startBackground(kernel).catch((error: unknown) => {
          isStarted = false;
          throw error;
        });
      }),
    close: () => lifecycle.close(),
  };
}

/** On a volume that is not mounted, new mail would be written beside nothing, and share chunks that are not there. */
async function checkBlobsArePresent({ store, blobs }: Kernel): Promise<void> {
  for await (const keys of blobs.list()) if (keys.length > 0) return;
  for (const tenantId of await store.tenants()) {
    const [chunk] = await store.read(tenantId, ({ chunks }) => chunks.list({ limit: 1 }));
    if (!chunk) continue;
    // Another process may have written the first mail meanwhile.
    for await (const keys of blobs.list()) if (keys.length > 0) return;
    throw new MailkeepError(
      'BLOB_MISSING',
      `The archive has mail, but its blob store (${blobs.name}) is empty. Check that it is the right one and that its volume is mounted, or restore it from a backup.`,
    );
  }
}
