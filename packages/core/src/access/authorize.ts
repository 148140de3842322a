import { z } from 'zod';
import type { Scope } from '../archive/kernel.js';
import type { Permission } from '../contracts/policy.js';
import { parseOptions } from '../parse-options.js';
import { forbidden, partsOf } from './denial.js';
import { ACTIONS, SUBJECTS } from './rules.js';

const PERMISSIONS: Permission[] = [
  ...SUBJECTS.flatMap((subject) => ACTIONS.map((action) => `${action}:${subject}` as const)),
  'manage:all',
];

export function can({ permissions }: Scope, permission: Permission): boolean {
  return permissions.can(...partsOf(permission));
}

export function demand(scope: Scope, permission: Permission, targetId: string | null = null): void {
  if (!can(scope, permission)) throw forbidden(permission, targetId);
}

export async function authorize(scope: Scope, permission: Permission): Promise<void> {
  demand(scope, parseOptions(z.literal(PERMISSIONS), permission, 'permission'));
}

export async function listPermissions(scope: Scope): Promise<Permission[]> {
  return PERMISSIONS.filter((permission) => can(scope, permission));
}
