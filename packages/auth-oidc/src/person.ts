import type { Person } from '@mailkeep/http';
import type { ClientOptions } from './options.js';

/** What a provider says of a person. */
export interface Profile {
  /** An id that is never given to somebody else; not a login name. */
  subject: string;
  /** Only if the provider has verified it: access to mail rests on it. */
  email?: string;
  first_name?: string;
  last_name?: string;
  groups?: readonly string[];
}

export function personOf(
  { groups = [], ...profile }: Profile,
  { roles = {}, defaultRoles = [] }: ClientOptions,
): Person {
  const mapped = Object.entries(roles).flatMap(([group, slugs]) => (groups.includes(group) ? slugs : []));
  return { ...profile, roles: [...new Set([...defaultRoles, ...mapped])] };
}

export interface ClaimOptions {
  /** A claim's name, or a path such as `realm_access.roles`. Default: `groups`. */
  groupsClaim?: string;
  /** Believes `email` without `email_verified`. Only for a provider at which people cannot choose their own. */
  trustEmail?: boolean;
}

export type Claims = Record<string, unknown>;

/** A claim's name may be a URL, with dots of its own. */
export function groupsIn(claims: Claims, { groupsClaim = 'groups' }: ClaimOptions): string[] | undefined {
  const value =
    claims[groupsClaim] ?? groupsClaim.split('.').reduce<unknown>((part, name) => Object(part)[name], claims);
  return value === undefined ? undefined : [value].flat().filter((group) => typeof group === 'string');
}

export function profileOf(claims: Claims, options: ClaimOptions): Profile {
  const text = (name: string): string | undefined => {
    const value = claims[name];
    return (typeof value === 'string' && value.slice(0, 255)) || undefined;
  };
  // Some providers send the boolean as a string.
  const isVerified = String(claims.email_verified ?? options.trustEmail) === 'true';
  return {
    subject: String(claims.sub ?? claims.id ?? ''),
    email: isVerified ? text('email') : undefined,
    first_name: text('given_name') ?? text('name'),
    last_name: text('given_name') && text('family_name'),
    groups: groupsIn(claims, options),
  };
}
