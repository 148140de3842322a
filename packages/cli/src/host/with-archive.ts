import type { Archive, ArchiveOptions, TenantArchive } from '@mailkeep/core';
import type { Context } from '../command.js';

const REPEAT_MS = 5 * 60_000;

/** Opens the archive, runs `work` on the chosen tenant, and closes it. Only with `create` may the archive be new. */
export async function withArchive<T>(
  { setup, output, signal }: Context,
  work: (tenant: TenantArchive, archive: Archive) => Promise<T>,
  {
    create = false,
    allTenants = false,
    overrides,
  }: { create?: boolean; allTenants?: boolean; overrides?: Partial<ArchiveOptions> } = {},
): Promise<T> {
  signal.throwIfAborted();
  const archive = await setup.open({ create, overrides });
  // An engine that is down says the same for every batch.
  const reported = new Map<string, number>();
  archive.on('error', ({ error: { message } }) => {
    for (const [old, at] of reported) if (Date.now() - at > REPEAT_MS) reported.delete(old);
    if (reported.has(message)) return;
    output.warn(message);
    reported.set(message, Date.now());
  });
  let result: T;
  try {
    const tenant = archive.tenant(setup.tenant);
    if (!create && !allTenants && !(await archive.tenants()).includes(setup.tenant)) {
      output.warn(`The archive has nothing for the tenant "${setup.tenant}". Check --tenant.`);
    }
    result = await work(tenant, archive);
  } catch (error) {
    // The first error says more than a failure to close.
    await archive.close().catch(() => {});
    throw error;
  }
  await archive.close();
  return result;
}
