import { isIP } from 'node:net';
import { type ConnectionOptions, checkServerIdentity } from 'node:tls';
import {
  type ConnectorContext,
  type ConnectorItem,
  type Consent,
  type Mailbox,
  MailkeepError,
  type ReadContext,
} from '@mailkeep/core';
import { z } from 'zod';
import { type HttpOptions, httpClient, httpOptionsShape } from './http.js';
import { explainNetworkError, isPassing } from './network-errors.js';
import { type OAuthEndpoints, oauthConsent, refreshingTokens, type TokenSource } from './oauth.js';
import { backoffMs, pause } from './pause.js';

/** `proxy` and `dispatcher` serve the requests for tokens. */
export interface MailServerOptions extends HttpOptions {
  /** By the name that a source gives as `oauth`, besides or instead of `google` and `microsoft`. */
  oauthProviders?: Record<string, OAuthEndpoints>;
  /** For `tls.connect`, such as `ca`. */
  tls?: ConnectionOptions;
  /** How long a server may be silent. Default: 120,000. */
  timeoutMs?: number;
}

const endpointsSchema = z.strictObject({
  authorizationUrl: z.url(),
  tokenUrl: z.url(),
  scope: z.string(),
  parameters: z.record(z.string(), z.string()).optional(),
});

/** The zod fields of MailServerOptions with their defaults, to spread into a connector's own schema. */
export const mailServerOptionsShape = {
  ...httpOptionsShape,
  oauthProviders: z.record(z.string(), endpointsSchema).default({}),
  tls: z.custom<ConnectionOptions>((value) => typeof value === 'object').optional(),
  timeoutMs: z.int32().min(1).default(120_000),
};

const line = z
  .string()
  .min(1)
  .regex(/^\P{Cc}*$/u, 'Must not hold control characters');

/** The settings of an IMAP or POP3 account. */
export const mailServerShape = {
  host: z
    .string()
    .trim()
    .regex(/^([^\s/:@]+|[\da-f]*:[\da-f:.]*:[\da-f.]+)$/i, 'Expected a host name or an address, without a port'),
  port: z.coerce.number().int().min(1).max(65_535).optional(),
  secure: z
    .boolean()
    .optional()
    .describe('TLS from the start, and otherwise STARTTLS. Default: true, except on ports 143 and 110'),
  username: line.trim(),
  password: line.meta({ secret: true }).optional(),
  mailbox: z
    .string()
    .trim()
    .min(1)
    .max(320)
    .optional()
    .describe('The address to archive under. Default: the user name'),
  allowInsecureCert: z.boolean().default(false),
  allowPlaintext: z.boolean().default(false).describe('Signs in even if the server offers no TLS'),
  oauth: z.string().optional().describe('Instead of a password: google, microsoft, or a provider of the host'),
  tenantId: z
    .string()
    .regex(/^\w[\w.-]*$/)
    .optional()
    .describe('For microsoft. Default: common'),
  clientId: line.trim().optional(),
  clientSecret: line.meta({ secret: true }).optional(),
  refreshToken: line.meta({ secret: true }).optional(),
};

/** The server and the account of an IMAP or POP3 source, after `mailServerShape` has checked them. */
export type MailServerSettings = z.output<z.ZodObject<typeof mailServerShape>>;

type Context = ConnectorContext<MailServerSettings>;

/** Where to connect and how to sign in, as `MailServer.connect` hands it over. It holds a secret in the clear. */
export interface Login {
  /** An IP address if the source's reach is limited. */
  host: string;
  port: number;
  secure: boolean;
  tls: ConnectionOptions;
  user: string;
  pass?: string;
  accessToken?: string;
  /** For messages. */
  place: string;
}

/** What IMAP and POP3 have in common. */
export interface MailServer {
  mailboxes(context: Context): Promise<Mailbox[]>;
  /** Ties the cursor to the server and the user, so that another account is read from its start. */
  read(
    context: ReadContext<MailServerSettings>,
    read: (context: ReadContext) => AsyncIterable<ConnectorItem>,
  ): AsyncIterable<ConnectorItem>;
  consent(context: Context): Consent | undefined;
  /** Calls `open` with all that it needs. Within a run it tries again, unless `open` throws a MailkeepError without a cause. */
  connect<T>(context: Context, open: (login: Login) => Promise<T>): Promise<T>;
  close(): Promise<void>;
}

const PROTOCOLS = {
  imap: { tlsPort: 993, plainPort: 143, permission: 'IMAP.AccessAsUser.All' },
  pop3: { tlsPort: 995, plainPort: 110, permission: 'POP.AccessAsUser.All' },
};

const invalid = (field: string, message: string): MailkeepError =>
  new MailkeepError('INVALID_INPUT', message, { errors: [{ field: `providerConfig.${field}`, message }] });

/** A server may echo the command that it refuses, and a run's error goes into the audit chain. */
function withoutSecret(error: MailkeepError, { pass, accessToken }: Login): MailkeepError {
  const secret = pass ?? accessToken ?? '';
  const holdsSecret = (word: string): boolean => Buffer.from(word, 'base64').includes(secret.slice(0, 16));
  const message = [secret, JSON.stringify(secret).slice(1, -1)]
    .reduce((text, form) => text.replaceAll(form, '***'), error.message)
    .replace(/[A-Za-z\d+/]{8,}=*/g, (word) => (holdsSecret(word) ? '***' : word));
  return message === error.message ? error : new MailkeepError(error.code, message);
}

/** Gives an IMAP or POP3 connector its sign-in, OAuth consent and retries. Close it with the connector. */
export function mailServer(protocol: keyof typeof PROTOCOLS, options: MailServerOptions): MailServer {
  const { tlsPort, plainPort, permission } = PROTOCOLS[protocol];
  const { maxAttempts = 8, retryMs = 1000 } = options;
  const http = httpClient(options);
  const tokens = new WeakMap<MailServerSettings, TokenSource>();

  function oauthOf({ settings }: Context): [OAuthEndpoints, MailServerSettings & { clientId: string }] | undefined {
    const { oauth, tenantId = 'common', clientId } = settings;
    if (oauth === undefined) return undefined;
    const microsoft = `https://login.microsoftonline.com/${tenantId}/oauth2/v2.0`;
    const known = new Map<string, OAuthEndpoints>(
      Object.entries({
        google: {
          authorizationUrl: 'https://accounts.google.com/o/oauth2/v2/auth',
          tokenUrl: 'https://oauth2.googleapis.com/token',
          scope: 'https://mail.google.com/',
          parameters: { access_type: 'offline', prompt: 'consent' },
        },
        microsoft: {
          authorizationUrl: `${microsoft}/authorize`,
          tokenUrl: `${microsoft}/token`,
          scope: `offline_access https://outlook.office.com/${permission}`,
        },
        ...options.oauthProviders,
      }),
    );
    const endpoints = known.get(oauth);
    if (!endpoints)
      throw invalid('oauth', `There is no such OAuth provider. Providers: ${[...known.keys()].join(', ')}.`);
    if (clientId === undefined) throw invalid('clientId', 'OAuth needs a clientId.');
    return [endpoints, settings as MailServerSettings & { clientId: string }];
  }

  async function loginOf(context: Context): Promise<Login> {
    const { settings, reach } = context;
    const {
      host,
      secure = settings.port !== 143 && settings.port !== 110,
      port = secure ? tlsPort : plainPort,
    } = settings;
    const oauth = oauthOf(context);
    if (!oauth && settings.password === undefined) throw invalid('password', 'Give a password, or oauth and clientId.');
    if (oauth && !tokens.has(settings)) tokens.set(settings, refreshingTokens(http, context, ...oauth));
    const tls: ConnectionOptions = {
      servername: isIP(host) ? undefined : host,
      checkServerIdentity: (_name, certificate) => checkServerIdentity(host, certificate),
      ...options.tls,
      rejectUnauthorized: !settings.allowInsecureCert,
    };
    const secret = oauth ? { accessToken: await tokens.get(settings)?.get() } : { pass: settings.password };
    return {
      host: reach ? await reach.resolve(host) : host,
      port,
      secure,
      tls,
      user: settings.username,
      ...secret,
      place: `${host}:${port}`,
    };
  }

  return {
    mailboxes: async ({ settings: { username, mailbox = username } }) => [{ address: mailbox }],
    async *read(context, read) {
      const account = JSON.stringify([context.settings.host.toLowerCase(), context.settings.username]);
      const [saved, cursor = null] = Array.isArray(context.cursor) ? context.cursor : [account];
      // First, since this account will take the other's retries off the list.
      if (saved !== account) yield { kind: 'checkpoint', cursor: null };
      for await (const item of read({ ...context, cursor: saved === account ? cursor : null }))
        yield item.kind === 'checkpoint' ? { ...item, cursor: [account, item.cursor] } : item;
    },
    consent(context) {
      const oauth = oauthOf(context);
      return oauth && oauthConsent(http, context, ...oauth);
    },
    async connect(context, open) {
      for (let attempt = 1; ; attempt++) {
        context.signal.throwIfAborted();
        const login = await loginOf(context);
        try {
          return await open(login);
        } catch (error) {
          context.signal.throwIfAborted();
          // Outside a run somebody is waiting, as for the test of new settings.
          if (!context.wait || attempt >= maxAttempts || !isPassing(error))
            throw withoutSecret(explainNetworkError(error, login.place), login);
        }
        await pause(context, backoffMs(retryMs, attempt));
      }
    },
    close: () => http.close(),
  };
}
