import { hash, timingSafeEqual } from 'node:crypto';
import { type Auth, MailkeepError, type Permission } from '@mailkeep/core';
import { firstUserSchema, loginSchema } from '@mailkeep/core/schemas';
import { z } from 'zod';
import { tokenOf } from '../request/credentials.js';
import { type Exchange, route } from '../route.js';
import { login } from '../schemas/accounts.js';
import { note } from '../schemas/common.js';
import { clearCookie, keepLogin, LOGIN_COOKIE } from '../sign-in/cookies.js';

function accounts({ root, settings }: Exchange, tenantId = settings.tenantId): Auth {
  if (settings.accounts) return root.tenant(tenantId).auth;
  throw new MailkeepError('FORBIDDEN', "The archive's own accounts are off. Sign in to the application around it.");
}

function requireSetupToken({ settings: { setupToken } }: Exchange, given: string | undefined): void {
  const digest = (token: string): Buffer => hash('sha256', token, 'buffer');
  if (setupToken === undefined) throw new MailkeepError('FORBIDDEN', 'Setup is closed.');
  if (!timingSafeEqual(digest(given ?? ''), digest(setupToken))) {
    throw new MailkeepError('UNAUTHENTICATED', 'Give the setup token, as a bearer token or in the field token.');
  }
}

export const authRoutes = [
  route('GET', '/auth/status', {
    name: 'getAuthStatus',
    summary: 'Whether passwords are accepted, and whether the first user has yet to be made',
    access: 'public',
    reply: z.object({ hasAccounts: z.boolean(), needsSetup: z.boolean() }),
    handle: async (exchange) => ({
      hasAccounts: exchange.settings.accounts,
      needsSetup: exchange.settings.accounts && (await accounts(exchange).needsSetup()),
    }),
  }),
  route('POST', '/auth/setup', {
    name: 'setUp',
    summary: 'Make the first user, with the setup token as a bearer token or in the body',
    access: 'public',
    body: firstUserSchema.extend({ token: z.string().optional() }),
    status: [201],
    reply: login,
    async handle(exchange) {
      const { token = tokenOf(exchange.request), ...user } = exchange.body;
      const auth = accounts(exchange);
      requireSetupToken(exchange, token);
      return keepLogin(exchange, await auth.setup(user, exchange.origin));
    },
  }),
  route('POST', '/auth/login', {
    name: 'logIn',
    summary: 'Log in with a password. The token is also set as a cookie',
    access: 'public',
    body: loginSchema.extend({ tenantId: z.string().optional() }),
    reply: login,
    async handle(exchange) {
      const { tenantId, ...credentials } = exchange.body;
      return keepLogin(exchange, await accounts(exchange, tenantId).login(credentials, exchange.origin));
    },
  }),
  route('POST', '/auth/one-time', {
    name: 'logInOnce',
    summary: 'Log in with the token of a sign-in link. The login is also set as a cookie',
    access: 'public',
    body: z.strictObject({ token: z.string() }),
    reply: login,
    handle: async (exchange) =>
      keepLogin(exchange, await accounts(exchange).loginOnce(exchange.body.token, exchange.origin)),
  }),
  route('POST', '/auth/logout', {
    name: 'logOut',
    summary: 'Revoke the login',
    access: 'signed-in',
    reply: note,
    async handle(exchange) {
      await exchange.archive.profile.logout();
      clearCookie(exchange, LOGIN_COOKIE);
      return { message: 'Logged out.' };
    },
  }),
  route('GET', '/auth/me', {
    name: 'getActor',
    summary: 'Who the caller is, and what it may do to at least something',
    access: 'signed-in',
    reply: z.object({
      id: z.string(),
      tenantId: z.string(),
      email: z.string().nullable(),
      hasAccount: z.boolean().describe("It is signed in as one of the archive's own users"),
      features: z.object({ semantic: z.boolean(), typos: z.boolean(), deletion: z.boolean() }),
      permissions: z.array(z.string() as z.ZodType as z.ZodType<Permission>),
    }),
    handle: async ({ actor: { id, email, credentialId }, archive }) => {
      const { tenantId, features } = archive;
      const hasAccount = credentialId !== undefined;
      return { id, tenantId, email: email ?? null, hasAccount, features, permissions: await archive.permissions() };
    },
  }),
];
