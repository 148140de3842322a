import type { TenantArchive } from '@mailkeep/core';

const ROLE = 'super-admin';

/** A one-time token of a super admin without an address or a password, who is made on first use. */
export async function localAdminToken({ users, auth }: TenantArchive): Promise<string> {
  // Known by an identity, since anybody who manages users could give the name to another.
  const identity = { provider: 'mailkeep serve', subject: 'local admin', first_name: 'Local', last_name: 'admin' };
  const { id } = await auth.externalActor({ ...identity, roles: [ROLE] });
  if ((await users.get(id)).role?.slug !== ROLE) await users.update(id, { roleId: ROLE });
  return (await auth.issueOneTimeToken(id)).token;
}
