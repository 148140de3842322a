import { randomUUID } from 'node:crypto';
import type { Scope } from '../archive/kernel.js';
import type { Repositories } from '../contracts/store.js';

/** In a tenant: something of deleted mail is left to purge. In the system tenant: the plugins' files are left to scrub. */
export const PURGE_SETTING = 'purge';

export function notePurge({ settings }: Repositories): Promise<void> {
  return settings.put([{ name: PURGE_SETTING, value: randomUUID() }]);
}

export async function pendingPurge({ settings }: Repositories): Promise<unknown> {
  return (await settings.get([PURGE_SETTING]))[0]?.value;
}

/** Does the work if it is noted, and takes the note away unless it was renewed meanwhile. */
export async function ifPurgePending(scope: Scope, work: () => Promise<boolean>): Promise<void> {
  const token = await scope.read(pendingPurge);
  if (token === undefined || !(await work())) return;
  await scope.write(async (repositories) => {
    if ((await pendingPurge(repositories)) === token) await repositories.settings.delete([PURGE_SETTING]);
  });
}
