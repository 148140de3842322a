import { domainToUnicode } from 'node:url';
import type { Options } from './options.js';

/** An accepted SMTP recipient. */
export interface Target {
  address: string;
  tenant: string;
  /** Named in `recipients`, and so certainly no person. */
  isListed: boolean;
}

/** smtp-server gives domains in Unicode, while options and reports may have them in Punycode. */
export function normalDomain(domain: string): string {
  return (domainToUnicode(domain) || domain).toLowerCase();
}

export function domainOf(address: string): string {
  return normalDomain(address.slice(address.lastIndexOf('@') + 1));
}

const keyOf = (address: string): string => `${address.split('@')[0]?.toLowerCase()}@${domainOf(address)}`;

type Client = Parameters<NonNullable<Options['route']>>[1];

export function router({
  recipients = [],
  route,
}: Options): (recipient: string, client: Client) => Promise<Target | undefined> {
  const listed = new Map<string, Target>();
  for (const entry of recipients) {
    const { address, tenantId: tenant = 'default' } = typeof entry === 'string' ? { address: entry } : entry;
    listed.set(keyOf(address), { address: address.toLowerCase(), tenant, isListed: true });
  }
  return async (recipient, client) => {
    const known = listed.get(keyOf(recipient));
    if (known) return known;
    const address = recipient.toLowerCase();
    const tenant = await route?.(address, client);
    return tenant ? { address, tenant, isListed: false } : undefined;
  };
}
