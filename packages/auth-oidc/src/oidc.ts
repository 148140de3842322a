import { parseOptions } from '@mailkeep/core';
import type { IdentityProvider } from '@mailkeep/http';
import { allowInsecureRequests, type Configuration, discovery, fetchUserInfo, randomNonce } from 'openid-client';
import { z } from 'zod';
import { claimedIssuer, introspect, jwtChecker } from './bearer.js';
import { asking, beginFlow, finishFlow, unavailable } from './code-flow.js';
import { type ClientOptions, clientAuthOf, clientSchema, isLoopback, providerUrl } from './options.js';
import { type ClaimOptions, type Claims, groupsIn, personOf, profileOf } from './person.js';

/** What `oidc()` takes. The provider's endpoints are discovered from `issuer`. */
export interface OidcOptions extends ClientOptions, ClaimOptions {
  issuer: string;
  /** Accepts the provider's access tokens for this audience as bearer tokens. */
  audience?: string;
  /** Asks the provider about bearer tokens that are not JWTs, at every request. Default: false. */
  introspection?: boolean;
}

const optionsSchema = clientSchema.extend({
  issuer: providerUrl,
  audience: z.string().min(1).optional(),
  introspection: z.boolean().optional(),
  groupsClaim: z.string().optional(),
  trustEmail: z.boolean().optional(),
});

/** An OpenID Connect provider. It is first asked when somebody signs in, so one that is down does not stop the host. */
export function oidc(input: OidcOptions): IdentityProvider {
  const options: OidcOptions = parseOptions(optionsSchema, input, 'oidc options');
  const { id = 'oidc', name = 'Single sign-on', issuer, clientId, scopes = ['email', 'profile'], audience } = options;
  const checkJwt = audience === undefined ? undefined : jwtChecker(audience);
  let discovered: Promise<Configuration> | undefined;
  const configuration = (): Promise<Configuration> => {
    const execute = isLoopback(issuer) ? [allowInsecureRequests] : [];
    discovered ??= discovery(new URL(issuer), clientId, {}, clientAuthOf(options), { execute, timeout: 10 }).catch(
      (error: unknown) => {
        discovered = undefined;
        throw unavailable(error);
      },
    );
    return discovered;
  };

  /** Many providers keep the address and the groups out of their tokens. */
  async function withUserInfo(config: Configuration, token: string, claims: Claims): Promise<Claims> {
    const isComplete = 'email' in claims && groupsIn(claims, options) !== undefined;
    if (isComplete || !config.serverMetadata().userinfo_endpoint) return claims;
    const info = await asking(fetchUserInfo(config, token, String(claims.sub)));
    // One's `email_verified` must not vouch for the other's address.
    const { email, email_verified } =
      'email' in info && !('email_verified' in claims && 'email' in claims) ? info : claims;
    return { ...info, ...claims, email, email_verified };
  }

  async function claimsOf(token: string): Promise<Claims | null> {
    const claimed = claimedIssuer(token);
    if (claimed !== undefined) {
      const isOurs = claimed.replace(/\/$/, '') === issuer.replace(/\/$/, '');
      return checkJwt && isOurs ? checkJwt(await configuration(), token) : null;
    }
    if (!options.introspection) return null;
    const config = await configuration();
    const claims = await introspect(config, token, audience);
    // The user info endpoint refuses a token that is meant for another audience.
    const opensUserInfo = claims?.aud === undefined && /(^| )openid( |$)/.test(String(claims?.scope));
    return claims && opensUserInfo ? withUserInfo(config, token, claims) : claims;
  }

  return {
    id,
    name,
    begin: async () =>
      beginFlow(await configuration(), options, [...new Set(['openid', ...scopes])], { nonce: randomNonce() }),
    async finish(params, state) {
      const config = await configuration();
      // With a nonce to expect, the library insists on an ID token.
      const tokens = await finishFlow(config, options, params, { nonce: randomNonce(), ...state });
      return personOf(
        profileOf(await withUserInfo(config, tokens.access_token, { ...tokens.claims() }), options),
        options,
      );
    },
    async verifyToken(token) {
      const claims = await claimsOf(token);
      return claims && personOf(profileOf(claims, options), options);
    },
  };
}
