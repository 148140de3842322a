import { type ConnectorContext, type Consent, MailkeepError } from '@mailkeep/core';
import { z } from 'zod';
import type { HttpClient } from './http.js';

/** Gives the bearer tokens of requests, and is told of one that no longer works so that it fetches another. */
export interface TokenSource {
  get(): Promise<string>;
  /** The server has refused this one. */
  forget(token: string): void;
}

/** A provider's consent page and token endpoint, and the scope to ask it for. */
export interface OAuthEndpoints {
  authorizationUrl: string;
  tokenUrl: string;
  scope: string;
  /** Further parameters of the consent page. */
  parameters?: Record<string, string>;
}

interface Account {
  clientId: string;
  clientSecret?: string;
  refreshToken?: string;
  /** Offered on the consent page. */
  username?: string;
}

const grantSchema = z.object({
  access_token: z.string(),
  expires_in: z.coerce.number().default(3600),
  refresh_token: z.string().optional(),
});

type Grant = z.output<typeof grantSchema>;

const ADVICE: Record<string, string> = {
  invalid_client: 'Check the client id and secret.',
  unauthorized_client: 'This client may not use that grant or scope.',
  invalid_grant: 'The consent was revoked or has expired, the account is unknown, or the clock is wrong.',
};

/** RFC 6749 section 5. Rejects with `SOURCE_FAILED`, and the provider's own words. */
export async function requestToken(
  http: HttpClient,
  context: ConnectorContext,
  tokenUrl: string,
  form: Record<string, string | undefined>,
): Promise<Grant> {
  const fields = Object.entries(form).filter((field): field is [string, string] => field[1] !== undefined);
  const reply = await http.request(context, tokenUrl, { form: Object.fromEntries(fields) });
  const { data } = grantSchema.safeParse(reply.json());
  if (data && reply.status === 200) return data;
  const { error = `status ${reply.status}`, error_description: description = '' } = Object(reply.json());
  const words = [`${error}.`, ADVICE[error], String(description).split(/\r?\n/)[0]?.slice(0, 300)];
  throw new MailkeepError(
    'SOURCE_FAILED',
    `${new URL(tokenUrl).host} gave no token: ${words.filter(Boolean).join(' ')}`,
  );
}

/** Keeps a token until shortly before its end. Callers at the same time share one request. */
export function tokenSource(obtain: () => Promise<Grant>): TokenSource {
  let current: { token: string; until: number } | undefined;
  let pending: Promise<string> | undefined;
  const renew = async (): Promise<string> => {
    const { access_token: token, expires_in: seconds } = await obtain().finally(() => {
      pending = undefined;
    });
    current = { token, until: Date.now() + seconds * 900 };
    return token;
  };
  return {
    async get() {
      if (current && Date.now() < current.until) return current.token;
      pending ??= renew();
      return pending;
    },
    forget(token) {
      if (current?.token === token) current = undefined;
    },
  };
}

/** One account's tokens. A new refresh token is stored as the setting `refreshToken`. */
export function refreshingTokens(
  http: HttpClient,
  context: ConnectorContext,
  { tokenUrl }: OAuthEndpoints,
  account: Account,
): TokenSource {
  return tokenSource(async () => {
    if (!account.refreshToken) throw new MailkeepError('SOURCE_FAILED', 'The account has yet to give its consent.');
    const form = {
      client_id: account.clientId,
      client_secret: account.clientSecret,
      refresh_token: account.refreshToken,
    };
    const grant = await requestToken(http, context, tokenUrl, { grant_type: 'refresh_token', ...form });
    if (grant.refresh_token && grant.refresh_token !== account.refreshToken) {
      account.refreshToken = grant.refresh_token;
      await context.saveSettings?.({ refreshToken: grant.refresh_token });
    }
    return grant;
  });
}

/** The authorization code flow with PKCE, for a connector's `consent`. */
export function oauthConsent(
  http: HttpClient,
  context: ConnectorContext,
  endpoints: OAuthEndpoints,
  account: Account,
): Consent {
  return {
    isGiven: account.refreshToken !== undefined,
    url({ redirectUri, state, codeChallenge }) {
      const url = new URL(endpoints.authorizationUrl);
      const parameters = {
        ...{
          response_type: 'code',
          client_id: account.clientId,
          redirect_uri: redirectUri,
          scope: endpoints.scope,
          state,
        },
        ...{ code_challenge: codeChallenge, code_challenge_method: 'S256', ...endpoints.parameters },
        ...(account.username && { login_hint: account.username }),
      };
      for (const [name, value] of Object.entries(parameters)) url.searchParams.set(name, value);
      return url.href;
    },
    async exchange({ code, redirectUri, codeVerifier }) {
      const { refresh_token: refreshToken } = await requestToken(http, context, endpoints.tokenUrl, {
        ...{ grant_type: 'authorization_code', code, redirect_uri: redirectUri, code_verifier: codeVerifier },
        ...{ client_id: account.clientId, client_secret: account.clientSecret },
      });
      if (refreshToken) return { refreshToken };
      throw new MailkeepError(
        'SOURCE_FAILED',
        'The provider gave no refresh token. The client must be allowed offline access.',
      );
    },
  };
}
