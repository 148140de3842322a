import {
  type HttpClient,
  refreshingTokens,
  requestToken,
  type TokenSource,
  tokenSource,
} from '@mailkeep/connector-kit';
import type { ConnectorContext } from '@mailkeep/core';
import type { Endpoints } from './endpoints.js';
import { SignInFailure } from './errors.js';
import type { GraphSettings } from './settings.js';

type Context = ConnectorContext<GraphSettings>;

const ADVICE: [RegExp, string][] = [
  [/AADSTS(90002|900023)\b/, 'The tenant is unknown: check tenantId and cloud. '],
  [/AADSTS700016\b/, 'The tenant has no such application: check clientId. '],
  [/AADSTS7000215\b/, "The client secret is wrong: give the secret's value, not its id. "],
  [/AADSTS7000222\b/, 'The client secret has expired. '],
];

/** The mailboxes of a run have one settings object, and so they share a token. */
const shared = new WeakMap<GraphSettings, { context: Context; tokens: TokenSource }>();

function tenantTokens(http: HttpClient, context: Context, { tokenUrl, scope }: Endpoints): TokenSource {
  const { settings } = context;
  const client = { client_id: settings.clientId, client_secret: settings.clientSecret };
  const obtain = () =>
    requestToken(http, entry.context, tokenUrl, { grant_type: 'client_credentials', scope, ...client });
  const entry: { context: Context; tokens: TokenSource } = shared.get(settings) ?? {
    context,
    tokens: tokenSource(obtain),
  };
  // An earlier mailbox's signal may have ended with it.
  entry.context = context;
  shared.set(settings, entry);
  return entry.tokens;
}

export function tokensFor(http: HttpClient, context: Context, endpoints: Endpoints): TokenSource {
  const tokens = context.settings.username
    ? refreshingTokens(http, context, endpoints, context.settings)
    : tenantTokens(http, context, endpoints);
  return {
    forget: tokens.forget,
    get: () =>
      tokens.get().catch((cause: unknown) => {
        context.signal.throwIfAborted();
        const words = cause instanceof Error ? cause.message : String(cause);
        const advice = ADVICE.find(([pattern]) => pattern.test(words))?.[1] ?? '';
        throw new SignInFailure('SOURCE_FAILED', advice + words, { cause });
      }),
  };
}
