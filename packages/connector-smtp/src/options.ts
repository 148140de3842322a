import { z } from 'zod';
import { parseRange } from './access.js';

/** Gives the tenant of a recipient, which is in lower case, or nothing to refuse it. If it throws, the client tries again. */
type Route = (
  recipient: string,
  client: { address: string; username: string | undefined },
) => string | null | undefined | Promise<string | null | undefined>;

/** What `smtp()` takes: where it listens, who may send, and which addresses lead to which tenant. */
export interface SmtpOptions {
  /** 0 takes a free one, which `onListening` tells. */
  port: number;
  /** Default: `127.0.0.1`. */
  host?: string;
  onListening?: (bound: { host: string; port: number }) => unknown;
  /** In PEM. Offered by STARTTLS, unless `secure` is set. */
  tls?: { key: string | Buffer; cert: string | Buffer; passphrase?: string };
  /** TLS from the first byte. */
  secure?: boolean;
  /** Takes passwords and mail without TLS. */
  allowPlaintext?: boolean;
  /** IP addresses and CIDR ranges. With `users` as well, a client must pass both. */
  allow?: readonly string[];
  users?: readonly { username: string; password: string }[];
  /** The journal addresses. The tenant is `default` unless it is named. */
  recipients?: readonly (string | { address: string; tenantId?: string })[];
  /** Asked about each address that is not in `recipients`. */
  route?: Route;
  /** A report goes to the mailbox of each sender and recipient in these domains. */
  domains?: readonly string[];
  /** `false` stores every report whole. */
  unwrap?: boolean;
  /** Default: 50. */
  maxClients?: number;
  /** Default: 256 MiB. One message of the archive's largest size always fits. */
  maxBytesInFlight?: number;
}

const callback = <T>() => z.custom<T>((value) => typeof value === 'function', 'Expected a function');
const pem = z.union([z.string(), z.instanceof(Buffer)]).refine(({ length }) => length > 0, 'Must not be empty');
const address = z
  .string()
  .max(254)
  .regex(/^[^\s@<>]+@[^\s@<>]+$/, 'Expected an email address');
const tenant = z.string().regex(/^[^\p{Cc}\p{Cs}]{1,128}$/u, 'Expected a tenant id');

export const optionsSchema = z
  .strictObject({
    port: z.int().min(0).max(65_535),
    host: z.string().min(1).default('127.0.0.1'),
    onListening: callback<NonNullable<SmtpOptions['onListening']>>().optional(),
    tls: z.strictObject({ key: pem, cert: pem, passphrase: z.string().optional() }).optional(),
    secure: z.boolean().default(false),
    allowPlaintext: z.boolean().default(false),
    allow: z
      .array(z.string().refine((text) => parseRange(text) !== undefined, 'Expected an IP address or a CIDR range'))
      .min(1)
      .optional(),
    users: z
      .array(z.strictObject({ username: z.string().min(1), password: z.string().min(1) }))
      .min(1)
      .optional(),
    recipients: z
      .array(z.union([address, z.strictObject({ address, tenantId: tenant.optional() })]))
      .min(1)
      .optional(),
    route: callback<Route>().optional(),
    domains: z.array(z.string().regex(/^[^\s@*]+$/, 'Expected a domain such as example.com')).default([]),
    unwrap: z.boolean().default(true),
    maxClients: z.int().min(1).default(50),
    maxBytesInFlight: z
      .int()
      .min(1)
      .default(256 * 1024 * 1024),
  })
  .refine(({ allow, users }) => allow || users, 'Say who may send, with allow, users or both')
  .refine(({ recipients, route }) => recipients || route, 'Say which addresses are accepted, with recipients or route')
  .refine(({ tls, allowPlaintext }) => tls || allowPlaintext, 'Give tls, or set allowPlaintext')
  .refine(({ tls, secure }) => tls || !secure, 'secure needs tls');

export type Options = z.output<typeof optionsSchema>;
