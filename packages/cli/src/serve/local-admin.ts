import type { TenantArchive } from '@mailkeep/core';

/** A one-time token of a super admin without an address or a password, who is made on first use. */
export async function localAdminToken({ users, auth }: TenantArchive): Promise<string> {
  const name = { first_name: 'Local', last_name: 'admin' };
  const known = (await users.list()).find(
    (user) => user.email === null && user.first_name === name.first_name && user.last_name === name.last_name,
  );
  const { id } = known ?? (await users.create({ ...name, roleId: 'super-admin' }));
  return (await auth.issueOneTimeToken(id)).token;
}
