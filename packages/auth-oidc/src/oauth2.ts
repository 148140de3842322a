import { parseOptions } from '@mailkeep/core';
import type { IdentityProvider } from '@mailkeep/http';
import { allowInsecureRequests, Configuration, fetchProtectedResource } from 'openid-client';
import { z } from 'zod';
import { asking, beginFlow, finishFlow } from './code-flow.js';
import { type ClientOptions, clientAuthOf, clientSchema, isLoopback, providerUrl } from './options.js';
import { type ClaimOptions, type Profile, personOf, profileOf } from './person.js';

/** What `oauth2()` takes, for a provider without OpenID Connect's discovery: each endpoint is named here. */
export interface OAuth2Options extends ClientOptions, ClaimOptions {
  id: string;
  authorizationUrl: string;
  tokenUrl: string;
  /**
   * The URL of a JSON object with `sub` or `id`, and the claims of OpenID Connect. Or a function that finds the person
   * out with `get`, which fetches JSON with their access token.
   */
  profile: string | ((get: (url: string) => Promise<unknown>) => Promise<Profile>);
}

const optionsSchema = clientSchema.extend({
  id: z.string(),
  authorizationUrl: providerUrl,
  tokenUrl: providerUrl,
  profile: z.union(
    [providerUrl, z.custom<OAuth2Options['profile']>((value) => typeof value === 'function')],
    'Expected an https URL or a function',
  ),
  groupsClaim: z.string().optional(),
  trustEmail: z.boolean().optional(),
});

/** A provider with plain OAuth 2. Its tokens do not say whom they are for, so they are not taken as bearer tokens. */
export function oauth2(input: OAuth2Options): IdentityProvider {
  const options: OAuth2Options = parseOptions(optionsSchema, input, 'oauth2 options');
  const { id, name = id, authorizationUrl, tokenUrl, clientId, scopes = [], profile } = options;
  const server = {
    issuer: new URL(authorizationUrl).origin,
    authorization_endpoint: authorizationUrl,
    token_endpoint: tokenUrl,
  };
  const config = new Configuration(server, clientId, {}, clientAuthOf(options));
  config.timeout = 10;
  if (isLoopback(tokenUrl)) allowInsecureRequests(config);

  async function get(token: string, url: string): Promise<unknown> {
    const headers = new Headers({ accept: 'application/json' });
    const response = await fetchProtectedResource(config, token, new URL(url), 'GET', undefined, headers);
    if (!response.ok) throw new Error(`${url} answered ${response.status}`);
    return response.json();
  }

  return {
    id,
    name,
    begin: () => beginFlow(config, options, scopes),
    async finish(given, state) {
      // There is no issuer to compare it with. Each provider's own redirect URI keeps them from being mixed up.
      const params = new URLSearchParams([...given].filter(([key]) => key !== 'iss'));
      const { access_token: token } = await finishFlow(config, options, params, state);
      const found =
        typeof profile === 'string'
          ? get(token, profile).then((claims) => profileOf(Object(claims), options))
          : profile((url) => get(token, url));
      return personOf(await asking(found), options);
    },
  };
}
