import {
  type OAuthEndpoints,
  oauthConsent,
  refreshingTokens,
  requestToken,
  type TokenSource,
  tokenSource,
} from '@mailkeep/connector-kit';
import { type ConnectorContext, type Consent, isMailkeepError, MailkeepError } from '@mailkeep/core';
import { z } from 'zod';
import type { Host } from './options.js';
import type { GmailSettings } from './settings.js';

export type Context = ConnectorContext<GmailSettings>;

const MAIL_SCOPE = 'https://www.googleapis.com/auth/gmail.readonly';
const USERS_SCOPE = 'https://www.googleapis.com/auth/admin.directory.user.readonly';

const keySchema = z.object({
  client_email: z.string(),
  private_key: z.string(),
  private_key_id: z.string().optional(),
  client_id: z.string().optional(),
});

function endpointsOf({ authorizationUrl, tokenUrl }: Host): OAuthEndpoints {
  // Without both, Google gives a refresh token at most once.
  return { authorizationUrl, tokenUrl, scope: MAIL_SCOPE, parameters: { access_type: 'offline', prompt: 'consent' } };
}

async function signedAssertion({ tokenUrl }: Host, { settings }: Context, sub: string, scope: string) {
  const { importPKCS8, SignJWT } = await import('jose');
  const given = settings.serviceAccountKeyJson;
  try {
    const key = keySchema.parse(typeof given === 'string' ? JSON.parse(given.replace(/^\uFEFF/, '')) : given);
    const iat = Math.floor(Date.now() / 1000);
    const assertion = await new SignJWT({ iss: key.client_email, sub, scope, aud: tokenUrl, iat, exp: iat + 3600 })
      .setProtectedHeader({ alg: 'RS256', typ: 'JWT', kid: key.private_key_id })
      .sign(await importPKCS8(key.private_key, 'RS256'));
    return { assertion, client: key.client_id ?? key.client_email };
  } catch {
    // No cause is kept: a JSON error quotes the text, which is secret.
    throw new MailkeepError(
      'SOURCE_FAILED',
      'serviceAccountKeyJson is not the JSON key file of a service account, with client_email and an RSA private_key.',
    );
  }
}

function delegatedTokens(host: Host, context: Context, user: string, scope: string): TokenSource {
  return tokenSource(async () => {
    const { assertion, client } = await signedAssertion(host, context, user, scope);
    const form = { grant_type: 'urn:ietf:params:oauth:grant-type:jwt-bearer', assertion };
    return requestToken(host.http, context, host.tokenUrl, form).catch((error: unknown) => {
      if (!isMailkeepError(error)) throw error;
      const advice = adviceFor(error.message, client, user, scope);
      throw advice ? new MailkeepError('SOURCE_FAILED', `${advice} ${error.message}`) : error;
    });
  });
}

function adviceFor(refusal: string, client: string, user: string, scope: string): string | undefined {
  if (/unauthorized_client|access_denied/.test(refusal))
    return `The client ${client} needs domain-wide delegation for the scope ${scope}.`;
  if (/signature/i.test(refusal)) return 'Google does not accept the service account key. It may have been deleted.';
  if (/invalid email/i.test(refusal)) return `Google knows no user ${user}.`;
  return undefined;
}

export function mailTokens(host: Host, context: Context, user: string): TokenSource {
  const { clientId } = context.settings;
  if (!clientId) return delegatedTokens(host, context, user, MAIL_SCOPE);
  return refreshingTokens(host.http, context, endpointsOf(host), { ...context.settings, clientId });
}

export function directoryTokens(host: Host, context: Context, admin: string): TokenSource {
  return delegatedTokens(host, context, admin, USERS_SCOPE);
}

export function consentFor(host: Host, context: Context): Consent | undefined {
  const { clientId } = context.settings;
  return clientId ? oauthConsent(host.http, context, endpointsOf(host), { ...context.settings, clientId }) : undefined;
}
