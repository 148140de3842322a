import type { Rule } from '../contracts/policy.js';
import type { RoleRecord } from '../contracts/records.js';

const USER_ID = `\${user.id}`;
const USER_EMAIL = `\${user.email}`;

/** The ids are part of the data format. The roles are not stored, so every tenant has them and none can change them. */
function builtIn(number: number, slug: string, name: string, policies: Rule[]): RoleRecord {
  return { id: `00000000-0000-7000-8000-00000000000${number}`, slug, name, policies, createdAt: 0, updatedAt: 0 };
}

export const SUPER_ADMIN = builtIn(1, 'super-admin', 'Super Admin', [{ action: 'manage', subject: 'all' }]);

export const BUILT_IN_ROLES: readonly RoleRecord[] = [
  SUPER_ADMIN,
  builtIn(2, 'end-user', 'End User', [
    { action: 'read', subject: 'dashboard' },
    { action: 'create', subject: 'ingestion' },
    { action: 'manage', subject: 'ingestion', conditions: { userId: USER_ID } },
    { action: 'manage', subject: 'archive', conditions: { 'ingestionSource.userId': USER_ID } },
  ]),
  builtIn(3, 'auditor', 'Auditor', [
    { action: ['read', 'search'], subject: ['ingestion', 'archive', 'dashboard', 'users', 'roles', 'audit'] },
  ]),
  builtIn(4, 'own-mailbox', 'Own Mailbox', [
    { action: ['read', 'search'], subject: 'archive', conditions: { userEmail: USER_EMAIL } },
  ]),
];
