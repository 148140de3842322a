import type { Actor } from '@mailkeep/core';
import type { Exchange } from '../route.js';
import { LOGIN_COOKIE, readCookie } from '../sign-in/cookies.js';

/** A browser never adds these to a request by itself. */
export function tokenOf({ headers }: Request): string | undefined {
  return /^Bearer +(\S+)$/i.exec(headers.get('authorization') ?? '')?.[1] ?? headers.get('x-api-key') ?? undefined;
}

/** A token that is given and wrong is not made good by a cookie of the archive's. */
export async function actorOf(
  { request, root, settings, origin }: Exchange,
  native: unknown,
): Promise<Actor | undefined> {
  const { accounts, identityProviders, authenticate, tenantId } = settings;
  const token = tokenOf(request);
  const ownActor = async (own: string | undefined): Promise<Actor | null> =>
    own && (accounts || identityProviders.length > 0) ? root.authenticate(own) : null;

  const actor =
    (await ownActor(token)) ||
    (await ownActor(request.headers.get('x-api-key') ?? undefined)) ||
    (await authenticate?.(request, native));
  if (actor) return actor;
  if (token === undefined) return (await ownActor(readCookie(request, LOGIN_COOKIE))) ?? undefined;
  // One of the archive's own tokens is never shown to a provider.
  for (const provider of /^mk[kl]_/.test(token) ? [] : identityProviders) {
    const person = await provider.verifyToken?.(token);
    if (person) return root.tenant(tenantId).auth.externalActor({ ...person, provider: provider.id }, origin);
  }
  return undefined;
}
