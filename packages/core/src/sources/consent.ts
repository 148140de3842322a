import { createHash, randomBytes } from 'node:crypto';
import { z } from 'zod';
import type { Scope } from '../archive/kernel.js';
import type { Consent } from '../contracts/connector.js';
import { asMailkeepError, invalidField, MailkeepError } from '../errors.js';
import { seal, unseal } from '../keys/cipher.js';
import { parseOptions } from '../parse-options.js';
import { type Connection, connectionFor, openSettings } from './settings.js';
import { openSource, type Source } from './source.js';
import { updateSource } from './sources.js';

const LIFE_MS = 30 * 60_000;

/** Checks what `sources.beginConsent` takes: an http or https address to return to. */
export const beginConsentSchema = z.strictObject({ redirectUri: z.url({ protocol: /^https?$/ }).max(2000) });

/** Checks what `sources.finishConsent` takes: the two parameters that the provider sends back. */
export const finishConsentSchema = z.strictObject({ code: z.string().min(1).max(8000), state: z.string().max(8000) });

/** `context` ties a state to one caller and to the settings as they are, so it works once. */
async function prepare(
  scope: Scope,
  id: string,
): Promise<Connection & { consent: Consent; key: Uint8Array; tie: string }> {
  const { record } = await scope.read((repositories) => openSource(scope, repositories, id, 'update'));
  const config = await openSettings(scope, id, record.settings);
  const connection = await connectionFor(scope, record.provider, { config, isRestricted: record.isRestricted });
  const consent = connection.connector.consent?.(connection.context);
  if (!consent) throw new MailkeepError('CONFLICT', "The source does not sign in with one account's OAuth.");
  const tie = JSON.stringify(['consent', id, scope.actor, record.updatedAt]);
  return { ...connection, consent, key: (await scope.keys.of(scope)).settings, tie };
}

/** The state carries the PKCE verifier, sealed, so nothing is stored until consent is given. */
export async function beginConsent(
  scope: Scope,
  id: string,
  options: { redirectUri: string },
): Promise<{ url: string }> {
  const { redirectUri } = parseOptions(beginConsentSchema, options, 'consent options');
  const { consent, key, tie } = await prepare(scope, id);
  const verifier = randomBytes(32).toString('base64url');
  const state = seal(key, Buffer.from(JSON.stringify([verifier, redirectUri, scope.now() + LIFE_MS])), tie).toString(
    'base64url',
  );
  return {
    url: consent.url({ redirectUri, state, codeChallenge: createHash('sha256').update(verifier).digest('base64url') }),
  };
}

export async function finishConsent(
  scope: Scope,
  id: string,
  answer: { code: string; state: string },
): Promise<Source> {
  const { code, state } = parseOptions(finishConsentSchema, answer, 'consent');
  const { consent, key, tie } = await prepare(scope, id);
  const opened = unseal(key, Buffer.from(state, 'base64url'), tie);
  const [codeVerifier, redirectUri, expiresAt]: [string, string, number] = JSON.parse(
    opened?.toString() ?? '["","",0]',
  );
  if (expiresAt < scope.now())
    throw invalidField('state', 'This consent has expired, or was begun for something else. Begin it again.');
  const providerConfig = await consent.exchange({ code, redirectUri, codeVerifier }).catch((error: unknown) => {
    throw asMailkeepError(error, 'SOURCE_FAILED', 'Could not complete the consent');
  });
  return updateSource(scope, id, { providerConfig });
}
