import { type Origin, originSchema } from '../access/actor.js';
import type { Kernel, Scope } from '../archive/kernel.js';
import { methodsFor } from '../archive/method.js';
import type { Actor } from '../contracts/policy.js';
import { parseOptions } from '../parse-options.js';
import { externalActor, type Identity, logInExternal } from './external.js';
import { type FirstUser, type Login, logIn, needsSetup, setUp } from './login.js';
import { issueOneTimeToken, logInOnce } from './one-time.js';

/** Signing in to the archive's own accounts. */
export interface Auth {
  /** True while the tenant has no user. */
  needsSetup(): Promise<boolean>;
  /** Makes the first user, a super admin, and logs it in. Whoever may call this owns the tenant. */
  setup(user: FirstUser, origin?: Origin): Promise<Login>;
  /** Rejects with `UNAUTHENTICATED`, or after too many wrong passwords with `RATE_LIMITED`. */
  login(credentials: { email: string; password: string }, origin?: Origin): Promise<Login>;
  /** A token for a sign-in link. It works once, within an hour, and replaces the user's last one. */
  issueOneTimeToken(userId: string, origin?: Origin): Promise<{ token: string; expiresAt: string }>;
  loginOnce(token: string, origin?: Origin): Promise<Login>;
  /** Logs in a person whom the host has verified at an identity provider, and makes or updates their user. */
  loginExternal(identity: Identity, origin?: Origin): Promise<Login>;
  /** The same without a login, for a request that carries the provider's own token. */
  externalActor(identity: Identity, origin?: Origin): Promise<Actor>;
}

export function authApi(kernel: Kernel, tenantId: string): Auth {
  const method =
    <Input, T>(action: string, work: (scope: Scope, input: Input) => Promise<T>) =>
    async (input: Input, origin?: Origin): Promise<T> => {
      const own = methodsFor(kernel, tenantId, undefined, parseOptions(originSchema, origin, 'origin'));
      return own(action, null, (scope) => work({ ...scope, actor: 'system:login' }, input))();
    };
  return {
    needsSetup: methodsFor(kernel, tenantId)('look for users', null, needsSetup),
    setup: method('set the archive up', setUp),
    login: method('log in', logIn),
    issueOneTimeToken: method('issue a one-time token', issueOneTimeToken),
    loginOnce: method('log in', logInOnce),
    loginExternal: method('log in', logInExternal),
    externalActor: method('accept the identity', externalActor),
  };
}
