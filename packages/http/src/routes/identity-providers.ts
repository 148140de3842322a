import { MailkeepError } from '@mailkeep/core';
import { z } from 'zod';
import { type Exchange, route } from '../route.js';
import { clearCookie, keepLogin, readCookie, setCookie } from '../sign-in/cookies.js';
import type { IdentityProvider } from '../sign-in/identity-provider.js';

const PENDING_COOKIE = 'mailkeep_sign_in';
const PENDING_SECONDS = 600;

/** A browser reads `//host` and `/\host` as another site. */
const ownPath = z
  .string()
  .max(1000)
  .regex(/^\/([!-.0-[\]-~][!-~]*)?$/, 'Expected a path on this site');

const pendingSchema = z.object({ id: z.string(), returnTo: ownPath, state: z.record(z.string(), z.string()) });

function providerOf({ settings }: Exchange, id: string): IdentityProvider {
  const provider = settings.identityProviders.find((each) => each.id === id);
  if (provider) return provider;
  throw new MailkeepError('NOT_FOUND', 'There is no such identity provider.');
}

function pendingOf({ request }: Exchange, id: string): z.output<typeof pendingSchema> {
  try {
    return pendingSchema
      .refine((pending) => pending.id === id)
      .parse(JSON.parse(readCookie(request, PENDING_COOKIE) ?? ''));
  } catch {
    throw new MailkeepError(
      'UNAUTHENTICATED',
      'This browser did not begin the sign-in, or took too long. Begin again.',
    );
  }
}

function redirect(location: string): Response {
  return new Response(null, { status: 302, headers: { location } });
}

export const providerRoutes = [
  route('GET', '/auth/providers', {
    name: 'listIdentityProviders',
    summary: 'Where one can sign in',
    access: 'public',
    reply: z.array(z.object({ id: z.string(), name: z.string() })),
    handle: async ({ settings }) => settings.identityProviders.map(({ id, name }) => ({ id, name })),
  }),
  route('GET', '/auth/providers/{provider}/login', {
    name: 'beginSignIn',
    summary: 'Send the browser to an identity provider',
    access: 'public',
    query: z.strictObject({ returnTo: ownPath.optional().describe('Where the browser goes afterwards. Default: /') }),
    status: [302],
    reply: { media: [] },
    async handle(exchange) {
      const { provider: id } = exchange.params;
      const { url, state } = await providerOf(exchange, id).begin();
      const pending = JSON.stringify({ id, returnTo: exchange.query.returnTo ?? '/', state });
      // A strict cookie would not come back with the provider's redirect.
      setCookie(exchange, PENDING_COOKIE, pending, { sameSite: 'lax', maxAge: PENDING_SECONDS });
      return redirect(url);
    },
  }),
  route('GET', '/auth/providers/{provider}/callback', {
    name: 'finishSignIn',
    summary: 'Where the identity provider sends the browser back. Sets the login cookie',
    access: 'public',
    status: [302],
    reply: { media: [] },
    async handle(exchange) {
      const { root, settings, params, url, origin } = exchange;
      const provider = providerOf(exchange, params.provider);
      const { state, returnTo } = pendingOf(exchange, provider.id);
      clearCookie(exchange, PENDING_COOKIE);
      const identity = { ...(await provider.finish(url.searchParams, state)), provider: provider.id };
      keepLogin(exchange, await root.tenant(settings.tenantId).auth.loginExternal(identity, origin));
      return redirect(returnTo);
    },
  }),
];
