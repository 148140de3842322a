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
    summary: 'Whether the first user has yet to be made',
    access: 'public',
    reply: z.object({ needsSetup: z.boolean() }),
    handle: async (exchange) => ({ needsSetup: exchange.settings.accounts && (await accounts(exchange).needsSetup()) }),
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
      permissions: z.array(z.string() as z.ZodType as z.ZodType<Permission>),
    }),
    handle: async ({ actor: { id, email }, archive }) => {
      return { id, tenantId: archive.tenantId, email: email ?? null, permissions: await archive.permissions() };
    },
  }),
];
