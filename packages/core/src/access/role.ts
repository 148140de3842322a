import type { Rule } from '../contracts/policy.js';
import type { RoleRecord } from '../contracts/records.js';
import type { Repositories } from '../contracts/store.js';
import { listAll } from '../paging.js';
import { isoTime } from '../time.js';
import { BUILT_IN_ROLES } from './built-in-roles.js';

/** A named set of rules, which a user has through its `roleIds`. Times are ISO strings. */
export interface Role {
  id: string;
  name: string;
  /** Made from the first name. It stays when the role is renamed, since hosts refer to it. */
  slug: string;
  policies: readonly Rule[];
  /** It cannot be changed or deleted. */
  isBuiltIn: boolean;
  createdAt: string;
  updatedAt: string;
}

export function toRole(record: RoleRecord): Role {
  const { id, name, slug, policies, createdAt, updatedAt } = record;
  const times = { createdAt: isoTime(createdAt), updatedAt: isoTime(updatedAt) };
  return { id, name, slug, policies: structuredClone(policies), isBuiltIn: BUILT_IN_ROLES.includes(record), ...times };
}

export async function allRoles({ roles }: Repositories): Promise<RoleRecord[]> {
  return [...BUILT_IN_ROLES, ...(await listAll(roles))];
}

export function roleNamed(roles: readonly RoleRecord[], idOrSlug: string): RoleRecord | undefined {
  return roles.find(({ id }) => id === idOrSlug) ?? roles.find(({ slug }) => slug === idOrSlug);
}
