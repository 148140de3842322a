import { rotateSecret } from '../keys/rotate.js';
import { startBackground } from '../queue/background.js';
import type { Archive } from './archive.js';
import { SYSTEM_TENANT, scopeOf, tenantIds } from './kernel.js';
import { checkStorage, startKernel } from './open.js';
import type { ArchiveOptions } from './options.js';
import { tenantArchive } from './tenant-archive.js';

/** Starts the plugins and opens the archive. If that fails, nothing stays open. */
export async function createArchive(options: ArchiveOptions): Promise<Archive> {
  const kernel = await startKernel(options, checkStorage);
  const { store, lifecycle, events } = kernel;
  let isStarted = false;
  return {
    ...tenantArchive(kernel, 'default'),
    tenant: (id) => tenantArchive(kernel, id),
    tenants: () => lifecycle.run('list the tenants', undefined, () => tenantIds(store)),
    rotateSecret: () =>
      lifecycle.run('rotate the secret', undefined, (signal) =>
        rotateSecret(scopeOf(kernel, SYSTEM_TENANT, 'system:host', signal)),
      ),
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
