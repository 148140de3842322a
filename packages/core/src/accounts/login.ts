import { z } from 'zod';
import { SUPER_ADMIN } from '../access/built-in-roles.js';
import { Denial } from '../access/denial.js';
import type { Scope } from '../archive/kernel.js';
import { appendAudit, recordAudit } from '../audit/chain.js';
import type { UserRecord } from '../contracts/records.js';
import type { Repositories } from '../contracts/store.js';
import { MailkeepError } from '../errors.js';
import { addressField } from '../fields.js';
import { parseOptions } from '../parse-options.js';
import { isoTime } from '../time.js';
import { isLive, issueCredential, revokeCredentials } from './credentials.js';
import { givenPasswordField, hashPassword, isRightPassword, newPasswordField } from './passwords.js';
import { countAttempt, forgiveAttempt } from './throttle.js';
import { addUser, describeUser, emailField, localUser, namesSchema, type User } from './user.js';

/** What `auth.login` and `auth.setup` give: a token, when it expires, and whose it is. */
export interface Login {
  /** For `authenticate`. It is given only here. */
  accessToken: string;
  expiresAt: string;
  user: User;
}

/** The account that `auth.setup` makes in a tenant that has none yet. */
export interface FirstUser {
  email: string;
  password: string;
  first_name?: string;
  last_name?: string;
}

/** Checks the credentials that `auth.login` takes. */
export const loginSchema = z.strictObject({ email: addressField, password: givenPasswordField });
/** Checks what `auth.setup` takes, including the rules for a new password. */
export const firstUserSchema = namesSchema.extend({ email: emailField, password: newPasswordField });

export async function needsSetup(scope: Scope): Promise<boolean> {
  return (await scope.read(({ users }) => users.list({ limit: 1 }))).length === 0;
}

export async function setUp(scope: Scope, input: FirstUser): Promise<Login> {
  const { email, password, first_name = '', last_name = '' } = parseOptions(firstUserSchema, input, 'first user');
  const passwordHash = await hashPassword(password);
  return scope.write(async (repositories) => {
    if ((await repositories.users.count()) > 0) {
      const event = { actionType: 'SETUP', targetType: 'User', targetId: null, details: {} } as const;
      throw new Denial({ code: 'FORBIDDEN', message: 'The archive is already set up.' }, event);
    }
    const fields = { email, firstName: first_name, lastName: last_name, passwordHash };
    const user = await addUser(scope, repositories, { ...fields, roleIds: [SUPER_ADMIN.id], externalId: null });
    await appendAudit({ ...scope, actor: user.id }, repositories, [
      { actionType: 'SETUP', targetType: 'User', targetId: user.id, details: {} },
    ]);
    return openLogin(scope, repositories, user, 'password');
  });
}

export async function logIn(scope: Scope, input: z.input<typeof loginSchema>): Promise<Login> {
  const { email, password } = parseOptions(loginSchema, input, 'login');
  // A write would make a tenant of whatever name a stranger sends.
  const isKnownTenant = !(await needsSetup(scope));
  if (isKnownTenant) await countAttempt(scope, email);
  const user = await scope.read((repositories) => localUser(repositories, email));
  const login =
    (await isRightPassword(password, user?.passwordHash)) &&
    (await scope.write(async (repositories) => {
      const current = await localUser(repositories, email);
      if (!current || current.passwordHash !== user?.passwordHash) return undefined;
      await forgiveAttempt(scope, repositories, email);
      return openLogin(scope, repositories, current, 'password');
    }));
  if (login) return login;
  if (isKnownTenant) {
    const targetId = user?.id ?? null;
    await recordAudit(scope, {
      actionType: 'LOGIN',
      targetType: 'User',
      targetId,
      result: 'failure',
      details: { email },
    });
  }
  throw new MailkeepError('UNAUTHENTICATED', 'The address or the password is wrong.');
}

export async function openLogin(
  scope: Scope,
  repositories: Repositories,
  user: UserRecord,
  method: string,
): Promise<Login> {
  await revokeCredentials(repositories, user.id, (each) => each.kind !== 'key' && !isLive(scope, each));
  const expiresAt = scope.now() + scope.loginMs;
  const { token } = await issueCredential(scope, repositories, {
    kind: 'login',
    userId: user.id,
    parentId: null,
    name: '',
    expiresAt,
  });
  await appendAudit({ ...scope, actor: user.id }, repositories, [
    { actionType: 'LOGIN', targetType: 'User', targetId: user.id, details: { method } },
  ]);
  return { accessToken: token, expiresAt: isoTime(expiresAt), user: await describeUser(repositories, user) };
}
