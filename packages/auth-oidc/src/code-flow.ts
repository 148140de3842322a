import { isMailkeepError, MailkeepError } from '@mailkeep/core';
import type { IdentityProvider } from '@mailkeep/http';
import * as client from 'openid-client';
import type { ClientOptions } from './options.js';

type Tokens = Awaited<ReturnType<typeof client.authorizationCodeGrant>>;

/** The authorization code flow with PKCE (RFC 7636), which both kinds of provider use. */
export async function beginFlow(
  config: client.Configuration,
  { redirectUri }: ClientOptions,
  scopes: readonly string[],
  extra: { nonce?: string } = {},
): ReturnType<IdentityProvider['begin']> {
  const verifier = client.randomPKCECodeVerifier();
  const state = client.randomState();
  const url = client.buildAuthorizationUrl(config, {
    redirect_uri: redirectUri,
    scope: scopes.join(' '),
    code_challenge: await client.calculatePKCECodeChallenge(verifier),
    code_challenge_method: 'S256',
    state,
    ...extra,
  });
  return { url: url.href, state: { verifier, state, ...extra } };
}

export async function finishFlow(
  config: client.Configuration,
  { redirectUri }: ClientOptions,
  params: URLSearchParams,
  { verifier, state, nonce }: Record<string, string>,
): Promise<Tokens> {
  if (!verifier || !state) throw new MailkeepError('UNAUTHENTICATED', 'The sign-in was not begun here. Begin again.');
  // Not the request's own URL, which a proxy may have changed.
  const url = Object.assign(new URL(redirectUri), { search: String(params) });
  try {
    return await client.authorizationCodeGrant(config, url, {
      pkceCodeVerifier: verifier,
      expectedState: state,
      expectedNonce: nonce,
    });
  } catch (cause) {
    if (isOutage(cause)) throw unavailable(cause);
    const { error, message, cause: inner } = Object(cause);
    const reason = String(error ?? Object(inner).message ?? message).slice(0, 200);
    throw new MailkeepError('UNAUTHENTICATED', `The sign-in failed: ${reason}`, { cause });
  }
}

/** As opposed to a refusal. `fetch` rejects with a TypeError. */
function isOutage(error: unknown): boolean {
  const { code, status, cause } = Object(error);
  return error instanceof TypeError || code === 'OAUTH_TIMEOUT' || (status ?? Object(cause).status) >= 500;
}

export function unavailable(cause: unknown): MailkeepError {
  if (isMailkeepError(cause)) return cause;
  const reason = [cause, Object(cause).cause]
    .flatMap((error) => (error instanceof Error ? error.message : []))
    .join(': ');
  return new MailkeepError('UNAVAILABLE', `The identity provider cannot be asked: ${reason}`, { cause });
}

export function asking<T>(answer: Promise<T>): Promise<T> {
  return answer.catch((cause: unknown) => Promise.reject(unavailable(cause)));
}
