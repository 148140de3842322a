import { v7 as uuidv7 } from 'uuid';
import { z } from 'zod';
import { keepingSuperAdmin } from '../accounts/last-super-admin.js';
import type { Scope } from '../archive/kernel.js';
import type { Method } from '../archive/method.js';
import { appendAudit } from '../audit/chain.js';
import { changesBetween } from '../audit/changes.js';
import type { Rule } from '../contracts/policy.js';
import type { RoleRecord } from '../contracts/records.js';
import type { Repositories } from '../contracts/store.js';
import { MailkeepError } from '../errors.js';
import { nameField, refuseTakenName, withChanges } from '../fields.js';
import { notFound } from '../ids.js';
import { listAll } from '../paging.js';
import { parseOptions } from '../parse-options.js';
import { BUILT_IN_ROLES } from './built-in-roles.js';
import { allRoles, type Role, roleNamed, toRole } from './role.js';
import { rulesSchema } from './rules.js';

/** A role is named by its id or its slug. */
export interface Roles {
  /** The built-in roles, and then the tenant's own. */
  list(): Promise<Role[]>;
  get(id: string): Promise<Role>;
  create(role: NewRole): Promise<Role>;
  update(id: string, changes: Partial<NewRole>): Promise<Role>;
  /** `CONFLICT` while a user has it. */
  delete(id: string): Promise<void>;
}

/** What `roles.create` takes, and `roles.update` in part. */
export interface NewRole {
  name: string;
  policies: readonly Rule[];
}

/** Checks what `roles.create` takes. */
export const newRoleSchema = z.strictObject({ name: nameField, policies: rulesSchema });
/** Checks what `roles.update` takes: the fields of a new role, each optional. */
export const roleChangesSchema = newRoleSchema.partial();

export function rolesApi(method: Method): Roles {
  return {
    list: method('list the roles', 'read:roles', async (scope) => (await scope.read(allRoles)).map(toRole)),
    get: method('read the role', 'read:roles', async (scope, id: string) =>
      toRole(requireRole(await scope.read(allRoles), id)),
    ),
    create: method('create the role', 'manage:all', createRole),
    update: method('update the role', 'manage:all', updateRole),
    delete: method('delete the role', 'manage:all', deleteRole),
  };
}

function requireRole(roles: RoleRecord[], id: string): RoleRecord {
  const role = roleNamed(roles, id);
  if (role) return role;
  throw notFound('role', id);
}

async function requireOwnRole(repositories: Repositories, id: string): Promise<RoleRecord> {
  const role = requireRole(await allRoles(repositories), id);
  if (!BUILT_IN_ROLES.includes(role)) return role;
  throw new MailkeepError('CONFLICT', `The role ${role.slug} is built in. Create one of your own instead.`);
}

function createRole(scope: Scope, input: NewRole): Promise<Role> {
  const { name, policies } = parseOptions(newRoleSchema, input, 'role');
  return scope.write(async (repositories) => {
    const roles = await allRoles(repositories);
    const slug = freeSlug(name, roles);
    const role = { id: uuidv7(), name, slug, policies, createdAt: scope.now(), updatedAt: scope.now() };
    refuseTakenName('role', role, roles);
    await repositories.roles.put([role]);
    await appendAudit(scope, repositories, [
      { actionType: 'CREATE', targetType: 'Role', targetId: role.id, details: { name, slug, policies } },
    ]);
    return toRole(role);
  });
}

function updateRole(scope: Scope, id: string, input: Partial<NewRole>): Promise<Role> {
  const changes = parseOptions(roleChangesSchema, input, 'role changes');
  return scope.write(async (repositories) => {
    const before = await requireOwnRole(repositories, id);
    const role = { ...withChanges(before, changes), updatedAt: scope.now() };
    refuseTakenName('role', role, await allRoles(repositories));
    await keepingSuperAdmin(repositories, () => repositories.roles.put([role]));
    await appendAudit(scope, repositories, [
      { actionType: 'UPDATE', targetType: 'Role', targetId: role.id, details: changesBetween(before, role) },
    ]);
    return toRole(role);
  });
}

function deleteRole(scope: Scope, idOrSlug: string): Promise<void> {
  return scope.write(async (repositories) => {
    const { id, name, slug } = await requireOwnRole(repositories, idOrSlug);
    const holders = (await listAll(repositories.users)).filter(({ roleIds }) => roleIds.includes(id));
    if (holders.length > 0) {
      throw new MailkeepError('CONFLICT', `Users still have this role (${holders.length}). Give them another first.`);
    }
    await repositories.roles.delete([id]);
    await appendAudit(scope, repositories, [
      { actionType: 'DELETE', targetType: 'Role', targetId: id, details: { name, slug } },
    ]);
  });
}

function freeSlug(name: string, roles: RoleRecord[]): string {
  const words = name.toLowerCase().match(/[\p{L}\p{N}\p{M}]+/gu) ?? ['role'];
  for (let count = 1; ; count++) {
    const slug = [...words, ...(count > 1 ? [count] : [])].join('-');
    if (!roleNamed(roles, slug)) return slug;
  }
}
