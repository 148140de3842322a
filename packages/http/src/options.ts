import { type Actor, parseOptions } from '@mailkeep/core';
import { z } from 'zod';
import { API_PATH, type Pages } from './pages.js';
import { type Trust, trustSchema } from './request/client-address.js';
import type { IdentityProvider } from './sign-in/identity-provider.js';

/** `Native` is the framework's own request. */
export interface HandlerOptions<Native = unknown> {
  /** Gives the host's own actor, or nothing for a request without valid credentials. It must not read the body. */
  authenticate?(request: Request, native: Native): Actor | null | undefined | Promise<Actor | null | undefined>;
  /** `webConsole()`. The mount point then serves it, and the API lies below that at `/api/v1`. */
  console?: Pages;
  /** Accepts the archive's own passwords, logins and API keys. Default: only without `authenticate`. */
  accounts?: boolean;
  /** Lets `POST /auth/setup` make the first user. At least 16 characters. */
  setupToken?: string;
  identityProviders?: readonly IdentityProvider[];
  /** The tenant of setup, of identity providers, and of a login that names none. Default: `default`. */
  tenantId?: string;
  /** The mount point, for a framework that leaves it in the URL. The adapters find it out. Default: `/api/v1`, or with `console` the root. */
  basePath?: string;
  /**
   * Whose `X-Forwarded-For` to believe: the number of proxies in front (`true` is one), or their addresses and ranges.
   * Default: nobody's, except as the framework's own setting says.
   */
  trustProxy?: boolean | number | readonly string[];
  /** Other origins whose pages may make changes with a cookie, such as `https://app.example.com`. */
  trustedOrigins?: readonly string[];
  /** Requests a minute, counted in this process. Default: 6,000 an actor, and 600 an address without credentials. */
  rateLimit?: false | { perActor?: number; perAddress?: number };
  /** Adds an audit entry for every request, with its status and duration, and the cause of a 5xx. Default: false. */
  auditRequests?: boolean;
  /** Default: 1 MiB. */
  maxJsonBytes?: number;
}

export interface Settings
  extends Required<Omit<HandlerOptions, 'authenticate' | 'console' | 'setupToken' | 'trustProxy' | 'rateLimit'>> {
  authenticate?: HandlerOptions['authenticate'];
  console?: Pages;
  setupToken?: string;
  trustProxy: Trust;
  rateLimit: false | { perActor: number; perAddress: number };
}

const isFunction = (value: unknown): boolean => typeof value === 'function';

const providerSchema = z.custom<IdentityProvider>(
  (value) =>
    /^[\w-]{1,64}$/.test(Object(value).id ?? '') && isFunction(Object(value).begin) && isFunction(Object(value).finish),
  'Expected an identity provider, with an id of letters, digits and dashes',
);

const optionsSchema = z.strictObject({
  authenticate: z.custom<HandlerOptions['authenticate']>(isFunction, 'Expected a function').optional(),
  console: z.custom<Pages>((value) => isFunction(Object(value).respond), 'Expected webConsole()').optional(),
  accounts: z.boolean().optional(),
  setupToken: z.string().min(16).optional(),
  identityProviders: z
    .array(providerSchema)
    .refine((providers) => new Set(providers.map(({ id }) => id)).size === providers.length, 'Two have the same id')
    .default([]),
  tenantId: z.string().default('default'),
  basePath: z
    .string()
    .regex(/^(\/|$)/, 'Expected a path that begins with /')
    .overwrite((path) => path.replace(/\/+$/, ''))
    .optional(),
  trustProxy: trustSchema,
  trustedOrigins: z.array(z.url({ protocol: /^https?$/ }).transform((url) => new URL(url).origin)).default([]),
  rateLimit: z
    .union([
      z.literal(false),
      z.strictObject({ perActor: z.int().min(1).default(6000), perAddress: z.int().min(1).default(600) }),
    ])
    .prefault({}),
  auditRequests: z.boolean().default(false),
  maxJsonBytes: z
    .int()
    .min(1)
    .default(1024 * 1024),
});

export function settingsOf(options: unknown): Settings {
  const checked = parseOptions(optionsSchema, options, 'handler options');
  const basePath = checked.basePath ?? (checked.console ? '' : API_PATH);
  return { ...checked, basePath, accounts: checked.accounts ?? !checked.authenticate };
}
