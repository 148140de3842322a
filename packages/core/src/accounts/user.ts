import { v7 as uuidv7 } from 'uuid';
import { z } from 'zod';
import { allRoles, type Role, roleNamed, toRole } from '../access/role.js';
import type { Scope } from '../archive/kernel.js';
import { appendAudit } from '../audit/chain.js';
import { changesBetween } from '../audit/changes.js';
import type { RoleRecord, UserRecord } from '../contracts/records.js';
import type { Repositories } from '../contracts/store.js';
import { invalidField, MailkeepError } from '../errors.js';
import { addressField, textField } from '../fields.js';
import { listAll } from '../paging.js';
import { isoTime } from '../time.js';

/** An account in the archive, for hosts that have none of their own. */
export interface User {
  id: string;
  /** `null` for a service user, which has API keys only. */
  email: string | null;
  first_name: string;
  last_name: string;
  /** The first of `roles`. */
  role: Role | null;
  roles: Role[];
  /** It signs in at an identity provider, which sets its address and roles. */
  isExternal: boolean;
  createdAt: string;
}

export const emailField = addressField.regex(/^[^\s@]+@[^\s@]+$/, 'Expected an email address');
export const namesSchema = z.strictObject({
  first_name: textField(255).optional(),
  last_name: textField(255).optional(),
});

export function toUser(record: UserRecord, known: readonly RoleRecord[]): User {
  const { id, email, firstName, lastName, roleIds, externalId, createdAt } = record;
  const roles = roleIds.flatMap((roleId) => roleNamed(known, roleId) ?? []).map(toRole);
  const names = { first_name: firstName, last_name: lastName };
  const isExternal = externalId !== null;
  return { id, email, ...names, role: roles[0] ?? null, roles, isExternal, createdAt: isoTime(createdAt) };
}

export async function describeUser(repositories: Repositories, record: UserRecord): Promise<User> {
  return toUser(record, await allRoles(repositories));
}

export async function roleIdsOf(
  repositories: Repositories,
  field: string,
  names: readonly string[],
): Promise<string[]> {
  const known = await allRoles(repositories);
  const ids = names.map((name) => {
    const role = roleNamed(known, name);
    if (role) return role.id;
    throw invalidField(
      field,
      `There is no role ${JSON.stringify(name)}. Roles: ${known.map((r) => r.slug).join(', ')}.`,
    );
  });
  return [...new Set(ids)];
}

/** An address never links an identity provider's user to one with a password, so it is unique among the latter only. */
export async function localUser({ users }: Repositories, email: string): Promise<UserRecord | undefined> {
  return (await listAll(users, { email })).find(({ externalId }) => externalId === null);
}

async function refuseTakenAddress(repositories: Repositories, { id, email, externalId }: UserRecord): Promise<void> {
  const other = email !== null && externalId === null && (await localUser(repositories, email));
  if (other && other.id !== id) throw new MailkeepError('CONFLICT', 'There is already a user with this address.');
}

export async function addUser(
  scope: Scope,
  repositories: Repositories,
  fields: Omit<UserRecord, 'id' | 'createdAt' | 'updatedAt'>,
): Promise<UserRecord> {
  const user = { id: uuidv7(), ...fields, createdAt: scope.now(), updatedAt: scope.now() };
  await refuseTakenAddress(repositories, user);
  await repositories.users.put([user]);
  const { email, roleIds, externalId } = user;
  await appendAudit(scope, repositories, [
    { actionType: 'CREATE', targetType: 'User', targetId: user.id, details: { email, roleIds, externalId } },
  ]);
  return user;
}

export async function saveUser(
  scope: Scope,
  repositories: Repositories,
  before: UserRecord,
  after: UserRecord,
): Promise<void> {
  await refuseTakenAddress(repositories, after);
  await repositories.users.put([{ ...after, updatedAt: scope.now() }]);
  const details = changesBetween(before, after, ['passwordHash']);
  await appendAudit(scope, repositories, [{ actionType: 'UPDATE', targetType: 'User', targetId: after.id, details }]);
}
