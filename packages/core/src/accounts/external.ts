import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { Denial } from '../access/denial.js';
import type { Scope } from '../archive/kernel.js';
import type { Actor } from '../contracts/policy.js';
import type { UserRecord } from '../contracts/records.js';
import type { Repositories } from '../contracts/store.js';
import { addressField, identifierField } from '../fields.js';
import { parseOptions } from '../parse-options.js';
import { type Login, openLogin } from './login.js';
import { addUser, namesSchema, roleIdsOf, saveUser } from './user.js';

/** A person whom an identity provider vouches for. */
export interface Identity {
  /** Together, these two name the person for good. */
  provider: string;
  subject: string;
  /** Only if the provider has verified it. */
  email?: string;
  first_name?: string;
  last_name?: string;
  /** Slugs or ids. At a sign-in, they replace the user's roles. */
  roles: readonly string[];
}

const identitySchema = namesSchema.extend({
  provider: identifierField(255),
  subject: identifierField(255),
  email: addressField.optional(),
  roles: z.array(z.string()),
});

type Known = { before: UserRecord | undefined; roleIds: string[] };

function check(input: Identity): Identity & { externalId: string } {
  const identity = parseOptions(identitySchema, input, 'identity');
  return { ...identity, externalId: JSON.stringify([identity.provider, identity.subject]) };
}

async function lookUp(repositories: Repositories, { externalId, roles }: ReturnType<typeof check>): Promise<Known> {
  const [before] = await repositories.users.list({ where: { externalId }, limit: 1 });
  return { before, roleIds: await roleIdsOf(repositories, 'roles', roles.toSorted()) };
}

function fieldsOf(
  { email, first_name, last_name, externalId }: ReturnType<typeof check>,
  roleIds: string[],
): Parameters<typeof addUser>[2] {
  return {
    email: email ?? null,
    firstName: first_name ?? '',
    lastName: last_name ?? '',
    passwordHash: null,
    roleIds,
    externalId,
  };
}

function withoutRole({ provider, subject }: Identity): Denial {
  return new Denial(
    { code: 'FORBIDDEN', message: 'The identity provider gives this person no role in the archive.' },
    { actionType: 'LOGIN', targetType: 'User', targetId: null, details: { provider, subject } },
  );
}

/** The provider has the last word, even on the last super admin. Losing every role also disarms the user's API keys. */
export async function logInExternal(scope: Scope, input: Identity): Promise<Login> {
  const identity = check(input);
  const login = await scope.write(async (repositories) => {
    const { before, roleIds } = await lookUp(repositories, identity);
    const fields = fieldsOf(identity, roleIds);
    const user = before && { ...before, ...fields };
    if (before && user && !isDeepStrictEqual(before, user)) await saveUser(scope, repositories, before, user);
    if (roleIds.length === 0) return undefined;
    return openLogin(scope, repositories, user ?? (await addUser(scope, repositories, fields)), identity.provider);
  });
  if (login) return login;
  throw withoutRole(identity);
}

/** A token's roles hold for its own requests only: it may be older than the last sign-in, or say less. */
export async function externalActor(scope: Scope, input: Identity): Promise<Actor> {
  const identity = check(input);
  const { before, roleIds } = await scope.read((repositories) => lookUp(repositories, identity));
  if (roleIds.length === 0) throw withoutRole(identity);
  const user =
    before ??
    (await scope.write(
      async (repositories) =>
        (await lookUp(repositories, identity)).before ?? addUser(scope, repositories, fieldsOf(identity, [])),
    ));
  return { id: user.id, tenantId: scope.tenantId, email: identity.email ?? user.email ?? undefined, roles: roleIds };
}
