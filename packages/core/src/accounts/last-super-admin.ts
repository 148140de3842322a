import { allRoles } from '../access/role.js';
import { isSuperAdmin } from '../access/rules.js';
import type { Repositories } from '../contracts/store.js';
import { MailkeepError } from '../errors.js';
import { listAll } from '../paging.js';

async function hasSuperAdmin(repositories: Repositories): Promise<boolean> {
  const roles = await allRoles(repositories);
  return (await listAll(repositories.users)).some(({ roleIds }) =>
    isSuperAdmin(roles.flatMap(({ id, policies }) => (roleIds.includes(id) ? policies : []))),
  );
}

/** Makes a change to users or roles, and fails its transaction if that leaves nobody who could undo it. */
export async function keepingSuperAdmin(repositories: Repositories, change: () => Promise<void>): Promise<void> {
  const hadOne = await hasSuperAdmin(repositories);
  await change();
  if (hadOne && !(await hasSuperAdmin(repositories))) {
    throw new MailkeepError('CONFLICT', 'This would leave no super admin. Make another user one first.');
  }
}
