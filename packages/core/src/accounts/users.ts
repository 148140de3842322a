import { z } from 'zod';
import { allRoles } from '../access/role.js';
import type { Scope } from '../archive/kernel.js';
import type { Method } from '../archive/method.js';
import { appendAudit } from '../audit/chain.js';
import type { Repositories } from '../contracts/store.js';
import { invalidField, MailkeepError } from '../errors.js';
import { withChanges } from '../fields.js';
import { findById } from '../ids.js';
import { listAll } from '../paging.js';
import { parseOptions } from '../parse-options.js';
import { revokeCredentials } from './credentials.js';
import { keepingSuperAdmin } from './last-super-admin.js';
import { hashPassword, newPasswordField } from './passwords.js';
import { addUser, describeUser, emailField, namesSchema, roleIdsOf, saveUser, toUser, type User } from './user.js';

/** The last super admin cannot be removed or demoted. */
export interface Users {
  list(): Promise<User[]>;
  get(id: string): Promise<User>;
  create(user: UserFields): Promise<User>;
  /** A new password ends the user's logins. */
  update(id: string, changes: UserFields): Promise<User>;
  /** Ends its logins and API keys. Its sources and their mail stay. */
  delete(id: string): Promise<void>;
}

/** What `users.create` and `users.update` take. */
export interface UserFields {
  /** Without an address and a password, it is a service user. */
  email?: string;
  password?: string;
  first_name?: string;
  last_name?: string;
  /** An id or a slug. */
  roleId?: string;
  /** Several roles, in place of `roleId`. */
  roleIds?: readonly string[];
}

/** Checks what `users.create` and `users.update` take. It refuses `roleId` beside `roleIds`. */
export const userFieldsSchema = namesSchema
  .extend({
    email: emailField.optional(),
    password: newPasswordField.optional(),
    roleId: z.string().optional(),
    roleIds: z.array(z.string()).max(100).optional(),
  })
  .refine(({ roleId, roleIds }) => roleId === undefined || !roleIds, {
    path: ['roleIds'],
    error: 'Give roleId or roleIds, not both',
  });

export function usersApi(method: Method): Users {
  return {
    list: method('list the users', 'read:users', (scope) =>
      scope.read(async (repositories) => {
        const roles = await allRoles(repositories);
        return (await listAll(repositories.users)).map((user) => toUser(user, roles));
      }),
    ),
    get: method('read the user', 'read:users', (scope, id: string) =>
      scope.read(async (repositories) => describeUser(repositories, await findById(repositories.users, 'user', id))),
    ),
    create: method('create the user', 'manage:all', createUser),
    update: method('update the user', 'manage:all', updateUser),
    delete: method('delete the user', 'manage:all', deleteUser),
  };
}

async function chosenRoles(repositories: Repositories, { roleId, roleIds }: UserFields): Promise<string[] | undefined> {
  if (roleId !== undefined) return roleIdsOf(repositories, 'roleId', [roleId]);
  return roleIds && roleIdsOf(repositories, 'roleIds', roleIds);
}

async function createUser(scope: Scope, input: UserFields): Promise<User> {
  const fields = parseOptions(userFieldsSchema, input, 'user');
  const { email = null, password, first_name: firstName = '', last_name: lastName = '' } = fields;
  if (email === null && (password !== undefined || firstName + lastName === '')) {
    throw invalidField('email', 'A user needs an address. Only a service user, with a name and no password, does not.');
  }
  const passwordHash = password === undefined ? null : await hashPassword(password);
  return scope.write(async (repositories) => {
    const roleIds = (await chosenRoles(repositories, fields)) ?? [];
    const user = { email, firstName, lastName, passwordHash, roleIds, externalId: null };
    return describeUser(repositories, await addUser(scope, repositories, user));
  });
}

async function updateUser(scope: Scope, id: string, input: UserFields): Promise<User> {
  const fields = parseOptions(userFieldsSchema, input, 'user changes');
  const { email, password, first_name: firstName, last_name: lastName } = fields;
  const passwordHash = password === undefined ? undefined : await hashPassword(password);
  return scope.write(async (repositories) => {
    const before = await findById(repositories.users, 'user', id);
    if (passwordHash && before.externalId !== null) {
      throw new MailkeepError('CONFLICT', 'This user signs in at an identity provider, and has no password here.');
    }
    const roleIds = await chosenRoles(repositories, fields);
    const after = withChanges(before, { email, firstName, lastName, passwordHash, roleIds });
    await keepingSuperAdmin(repositories, () => saveUser(scope, repositories, before, after));
    if (passwordHash) await revokeCredentials(repositories, id, ({ kind }) => kind !== 'key');
    return describeUser(repositories, after);
  });
}

function deleteUser(scope: Scope, id: string): Promise<void> {
  return scope.write(async (repositories) => {
    const { email } = await findById(repositories.users, 'user', id);
    await keepingSuperAdmin(repositories, () => repositories.users.delete([id]));
    await revokeCredentials(repositories, id, () => true);
    await appendAudit(scope, repositories, [
      { actionType: 'DELETE', targetType: 'User', targetId: id, details: { email } },
    ]);
  });
}
