import { type ClientAuth, ClientSecretBasic, ClientSecretPost, None } from 'openid-client';
import { z } from 'zod';

/** What every kind of provider takes. */
export interface ClientOptions {
  /** Stands in the routes and names the provider's users for good, so never give it to another provider later. */
  id?: string;
  /** For its button. */
  name?: string;
  clientId: string;
  /** A public client has none. */
  clientSecret?: string;
  /** How the secret is sent. Default: `post`. */
  clientAuth?: 'post' | 'basic';
  /** As registered at the provider: the public URL of `/auth/providers/ID/callback`. */
  redirectUri: string;
  scopes?: readonly string[];
  /** By the provider's group: the slugs of the roles that its members get. */
  roles?: Record<string, string | readonly string[]>;
  /** For everybody who can sign in at the provider. A person without any role is refused. */
  defaultRoles?: readonly string[];
}

export function isLoopback(url: string): boolean {
  return ['localhost', '127.0.0.1', '[::1]'].includes(new URL(url).hostname);
}

export const providerUrl = z
  .url({ protocol: /^https?$/, abort: true })
  .refine((url) => url.startsWith('https:') || isLoopback(url), 'Expected https, except on this machine');

export const clientSchema = z.strictObject({
  id: z.string().optional(),
  name: z.string().optional(),
  clientId: z.string().min(1),
  clientSecret: z.string().min(1).optional(),
  clientAuth: z.enum(['post', 'basic']).optional(),
  redirectUri: z.url({ protocol: /^https?$/ }),
  scopes: z.array(z.string()).optional(),
  roles: z.record(z.string(), z.union([z.string(), z.array(z.string())])).optional(),
  defaultRoles: z.array(z.string()).optional(),
});

export function clientAuthOf({ clientSecret, clientAuth }: ClientOptions): ClientAuth {
  if (clientSecret === undefined) return None();
  return clientAuth === 'basic' ? ClientSecretBasic(clientSecret) : ClientSecretPost(clientSecret);
}
