import { z } from 'zod';
import { Denial } from '../access/denial.js';
import type { Scope } from '../archive/kernel.js';
import type { Method } from '../archive/method.js';
import { appendAudit, recordAudit } from '../audit/chain.js';
import type { UserRecord } from '../contracts/records.js';
import type { Repositories } from '../contracts/store.js';
import { invalidField, MailkeepError } from '../errors.js';
import { withChanges } from '../fields.js';
import { getById } from '../ids.js';
import { parseOptions } from '../parse-options.js';
import { revokeCredentials } from './credentials.js';
import { givenPasswordField, hashPassword, isRightPassword, newPasswordField } from './passwords.js';
import { countAttempt, forgiveAttempt } from './throttle.js';
import { describeUser, emailField, namesSchema, saveUser, type User } from './user.js';

/** The actor's own account. `FORBIDDEN` for an actor that is not a user of the archive. */
export interface Profile {
  get(): Promise<User>;
  /** `email` may only repeat the present address, since policies rest on it. */
  update(changes: { first_name?: string; last_name?: string; email?: string }): Promise<User>;
  /** Ends the user's other logins. Wrong attempts are throttled as logins are. */
  changePassword(passwords: { currentPassword: string; newPassword: string }): Promise<void>;
  /** Ends the login that the actor came from. */
  logout(): Promise<void>;
}

/** Checks the changes that users make to their own names and address. */
export const profileChangesSchema = namesSchema.extend({ email: emailField.optional() });
/** Checks a user's change of their own password. Only the new one must meet the rules for passwords. */
export const passwordChangeSchema = z.strictObject({
  currentPassword: givenPasswordField,
  newPassword: newPasswordField,
});

export function profileApi(method: Method): Profile {
  return {
    get: method('read the profile', null, (scope) =>
      scope.read(async (repositories) => describeUser(repositories, await ownUser(scope, repositories))),
    ),
    update: method('update the profile', null, updateProfile),
    changePassword: method('change the password', null, changePassword),
    logout: method('log out', null, logout),
  };
}

export async function ownUser({ caller }: Scope, { users }: Repositories): Promise<UserRecord> {
  const user = await getById(users, caller?.id);
  if (user) return user;
  throw new Denial(
    { code: 'FORBIDDEN', message: 'This needs an account in the archive, and the caller has none.' },
    { actionType: 'READ', targetType: 'User', targetId: null, details: {} },
  );
}

function updateProfile(scope: Scope, input: Parameters<Profile['update']>[0]): Promise<User> {
  const { email, first_name: firstName, last_name: lastName } = parseOptions(profileChangesSchema, input, 'profile');
  return scope.write(async (repositories) => {
    const before = await ownUser(scope, repositories);
    if (email !== undefined && email !== before.email) {
      throw invalidField('email', 'Only a super admin can change an address, since access to mail rests on it.');
    }
    const after = withChanges(before, { firstName, lastName });
    await saveUser(scope, repositories, before, after);
    return describeUser(repositories, after);
  });
}

async function changePassword(scope: Scope, input: Parameters<Profile['changePassword']>[0]): Promise<void> {
  const { currentPassword, newPassword } = parseOptions(passwordChangeSchema, input, 'password change');
  const { id, email, passwordHash: oldHash } = await scope.read((repositories) => ownUser(scope, repositories));
  await countAttempt(scope, email ?? id);
  if (!(await isRightPassword(currentPassword, oldHash))) {
    const details = { refusal: 'wrong password' };
    await recordAudit(scope, { actionType: 'UPDATE', targetType: 'User', targetId: id, result: 'failure', details });
    throw invalidField('currentPassword', 'The current password is wrong.');
  }
  const passwordHash = await hashPassword(newPassword);
  await scope.write(async (repositories) => {
    const before = await ownUser(scope, repositories);
    if (before.passwordHash !== oldHash) throw new MailkeepError('CONFLICT', 'The password was changed meanwhile.');
    await forgiveAttempt(scope, repositories, email ?? id);
    await saveUser(scope, repositories, before, { ...before, passwordHash });
    await revokeCredentials(repositories, id, (each) => each.kind !== 'key' && each.id !== scope.caller?.credentialId);
  });
}

function logout(scope: Scope): Promise<void> {
  return scope.write(async (repositories) => {
    const login = await getById(repositories.credentials, scope.caller?.credentialId);
    if (login?.kind !== 'login') {
      throw new MailkeepError('CONFLICT', 'There is no login to end. An API key is revoked by deleting it.');
    }
    await repositories.credentials.delete([login.id]);
    await appendAudit(scope, repositories, [
      { actionType: 'LOGOUT', targetType: 'User', targetId: login.userId, details: {} },
    ]);
  });
}
