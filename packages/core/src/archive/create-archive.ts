import { authenticate } from '../accounts/credentials.js';
import { scrubAtClose } from '../deletion/purge.js';
import { removeTenant } from '../deletion/tenant.js';
import { tenantIdField } from '../fields.js';
import { rotateSecret } from '../keys/rotate.js';
import { parseOptions } from '../parse-options.js';
import { handleJob, startBackground } from '../queue/background.js';
import type { Archive } from './archive.js';
import { health } from './health.js';
import { SYSTEM_TENANT, scopeOf, tenantIds } from './kernel.js';
import { methodsFor } from './method.js';
import { checkStorage, startKernel } from './open.js';
import type { ArchiveOptions } from './options.js';
import { tenantArchive } from './tenant-archive.js';

/** Starts the plugins and opens the archive. If that fails, nothing stays open. */
export async function createArchive(options: ArchiveOptions): Promise<Archive> {
  const kernel = await startKernel(options, checkStorage);
  const { store, lifecycle, events } = kernel;
  let isStarted = false;
  if (!options.queue) kernel.background.runHere = (job) => void handleJob(kernel, job);
  return {
    ...tenantArchive(kernel, 'default', { isRoot: true }),
    authenticate: (token) => lifecycle.run('check the token', undefined, () => authenticate(kernel, String(token))),
    tenant: (id) => tenantArchive(kernel, id),
    tenants: () => lifecycle.run('list the tenants', undefined, () => tenantIds(store)),
    removeTenant: async (id) =>
      methodsFor(kernel, parseOptions(tenantIdField, id, 'tenant id'))('remove the tenant', null, removeTenant)(),
    rotateSecret: () =>
      lifecycle.run('rotate the secret', undefined, (signal) =>
        rotateSecret(scopeOf(kernel, SYSTEM_TENANT, 'system:host', signal)),
      ),
    health: () => lifecycle.run('check the health', undefined, (signal) => health(kernel, signal)),
    on: (name, listener) => events.on(name, listener),
    reportError: (error, message) => events.fail(error, null, message),
    start: () =>
      lifecycle.run('start background work', undefined, async () => {
        if (isStarted) return;
        isStarted = true;
        await startBackground(kernel).catch((error: unknown) => {
          isStarted = false;
          throw error;
        });
      }),
    close: () => lifecycle.close(() => scrubAtClose(kernel)),
  };
}
