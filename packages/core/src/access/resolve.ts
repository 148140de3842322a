import { isLive, notSignedIn } from '../accounts/credentials.js';
import type { Scope } from '../archive/kernel.js';
import type { Actor, Permissions, Rule } from '../contracts/policy.js';
import type { SourceRecord } from '../contracts/records.js';
import type { Repositories } from '../contracts/store.js';
import { MailkeepError } from '../errors.js';
import { getById } from '../ids.js';
import { listAll } from '../paging.js';
import { BUILT_IN_ROLES } from './built-in-roles.js';
import { allRoles, roleNamed } from './role.js';

/** Asks the Policy. `planned` are sources that do not exist yet. */
export async function permissionsOf(
  scope: Scope,
  given: Actor,
  planned: Pick<SourceRecord, 'id' | 'userId'>[] = [],
): Promise<Permissions> {
  const { actor, rules } = await scope.read((repositories) => lookUp(scope, repositories, given));
  const sources = async (): Promise<typeof planned> => {
    const stored = await scope.read((repositories) => listAll(repositories.sources));
    return [...stored, ...planned].map(({ id, userId }) => ({ id, userId }));
  };
  return scope.policy.permissions(actor, { rules, sources });
}

async function lookUp(
  scope: Scope,
  repositories: Repositories,
  given: Actor,
): Promise<{ actor: Actor; rules: Rule[] }> {
  if (given.credentialId !== undefined) {
    const credential = await getById(repositories.credentials, given.credentialId);
    if (!credential || !isLive(scope, credential)) throw notSignedIn();
  }
  const user = given.roles || given.rules ? undefined : await getById(repositories.users, given.id);
  const names = given.roles ?? user?.roleIds ?? [];
  const known = names.every((name) => roleNamed(BUILT_IN_ROLES, name)) ? BUILT_IN_ROLES : await allRoles(repositories);
  const roles = names.map((name) => {
    const role = roleNamed(known, name);
    if (role) return role;
    // Passing it over could lift a ban that it held.
    throw new MailkeepError('FORBIDDEN', `The actor has the role ${JSON.stringify(name)}, which does not exist.`);
  });
  return {
    actor: { ...given, email: given.email ?? user?.email ?? undefined, roles: roles.map(({ slug }) => slug) },
    rules: structuredClone([...roles.flatMap(({ policies }) => policies), ...(given.rules ?? [])]),
  };
}
