import { allRoles } from '../access/role.js';
import { isSuperAdmin } from '../access/rules.js';
import type { Repositories } from '../contracts/store.js';
import { MailkeepError } from '../errors.js';
import { listAll } from '../paging.js';

/** 0: there is none. 1: there is one, for whom only the host can act. 2: one can sign in or has a key. */
async function superAdminLevel(repositories: Repositories): Promise<number> {
  const roles = await allRoles(repositories);
  const admins = (await listAll(repositories.users)).filter(({ roleIds }) =>
    isSuperAdmin(roles.flatMap(({ id, policies }) => (roleIds.includes(id) ? policies : []))),
  );
  const canSignIn =
    admins.some(({ passwordHash, externalId }) => passwordHash !== null || externalId !== null) ||
    (await repositories.credentials.count({ userId: admins.map(({ id }) => id), kind: 'key' })) > 0;
  return canSignIn ? 2 : Math.min(1, admins.length);
}

/** Makes a change to users or roles, and fails its transaction if that leaves nobody who could undo it. */
export async function keepingSuperAdmin(repositories: Repositories, change: () => Promise<void>): Promise<void> {
  const before = await superAdminLevel(repositories);
  await change();
  if ((await superAdminLevel(repositories)) < before) {
    throw new MailkeepError(
      'CONFLICT',
      'This would leave no super admin who can sign in. Make another user one first.',
    );
  }
}
