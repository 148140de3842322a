import { createRemoteJWKSet, decodeJwt, errors, type JWTVerifyGetKey, jwtVerify } from 'jose';
import { type Configuration, tokenIntrospection } from 'openid-client';
import { asking, unavailable } from './code-flow.js';
import type { Claims } from './person.js';

const CLOCK_TOLERANCE_SECONDS = 30;
/** These say nothing about the token. */
const OUTAGES = [errors.JOSEError.code, errors.JWKSTimeout.code, errors.JWKSInvalid.code];

/** The issuer that a token claims, unchecked; nothing if it is no JWT. */
export function claimedIssuer(token: string): string | undefined {
  try {
    return String(decodeJwt(token).iss);
  } catch {
    return undefined;
  }
}

/** Checks access tokens that are JWTs against the provider's published keys. */
export function jwtChecker(audience: string): (config: Configuration, token: string) => Promise<Claims | null> {
  let keys: JWTVerifyGetKey | undefined;
  return async (config, token) => {
    const { issuer, jwks_uri = '' } = config.serverMetadata();
    try {
      keys ??= createRemoteJWKSet(new URL(jwks_uri));
      const checks = { issuer, audience, requiredClaims: ['sub', 'exp'], clockTolerance: CLOCK_TOLERANCE_SECONDS };
      const { payload } = await jwtVerify(token, keys, checks);
      return isBearer(payload) ? payload : null;
    } catch (error) {
      if (error instanceof errors.JOSEError && !OUTAGES.includes(error.code)) return null;
      throw unavailable(error);
    }
  };
}

/** RFC 7662. A token for another application is active too, so it must be this client's or name the audience. */
export async function introspect(
  config: Configuration,
  token: string,
  audience: string | undefined,
): Promise<Claims | null> {
  const claims = await asking(tokenIntrospection(config, token, { token_type_hint: 'access_token' }));
  const isOurs =
    audience === undefined
      ? claims.client_id === config.clientMetadata().client_id
      : [claims.aud].flat().includes(audience);
  // A refresh token has another type, or none.
  const isAccessToken = /^(bearer|access_token)$/i.test(claims.token_type ?? '');
  return claims.active && claims.sub && isOurs && isAccessToken && isBearer(claims) ? claims : null;
}

/** A token that is bound to a key (RFC 7800) is worth nothing without proof of that key. */
function isBearer(claims: Claims): boolean {
  return claims.cnf === undefined;
}
