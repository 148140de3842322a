import { v7 as uuidv7 } from 'uuid';
import { z } from 'zod';
import type { Scope } from '../archive/kernel.js';
import type { Method } from '../archive/method.js';
import { appendAudit } from '../audit/chain.js';
import { changesBetween } from '../audit/changes.js';
import type { AuditEvent } from '../audit/entry.js';
import type { AgeFrom, RetentionConditions, RetentionPolicyRecord } from '../contracts/retention-records.js';
import type { Repositories } from '../contracts/store.js';
import { awaitNextTime } from '../enforcement/due.js';
import { messageOf } from '../errors.js';
import { idField, nameField, refuseTakenName, textField, withChanges } from '../fields.js';
import { findById } from '../ids.js';
import { listAll } from '../paging.js';
import { parseOptions } from '../parse-options.js';
import { cleanText } from '../text.js';
import { isoTime } from '../time.js';
import { compilePattern } from './try-pattern.js';

/** Says how long matching mail is kept before a retention run deletes it. Times are ISO strings. */
export interface RetentionPolicy extends Omit<RetentionPolicyRecord, 'createdAt' | 'updatedAt'> {
  actionOnExpiry: 'delete_permanently';
  createdAt: string;
  updatedAt: string;
}

/** What `retention.policies.create` takes. Without `conditions` and `ingestionScope` it covers all mail. */
export interface NewRetentionPolicy {
  name: string;
  description?: string | null;
  /** Only orders the list: of the policies that match, the one that keeps a message longest wins. */
  priority: number;
  retentionPeriodDays: number;
  actionOnExpiry: 'delete_permanently';
  /** A policy's `isActive`. Default: true. */
  isEnabled?: boolean;
  /** Default: all mail. */
  conditions?: RetentionConditions | null;
  /** Source ids. Default, or if empty: all sources. */
  ingestionScope?: readonly string[] | null;
  /** Default: `sentAt`. */
  ageFrom?: AgeFrom;
}

/** `archive.retention.policies`. Changing one deletes nothing by itself: a retention run does. */
export interface RetentionPolicies {
  /** By priority, ascending. */
  list(): Promise<RetentionPolicy[]>;
  get(id: string): Promise<RetentionPolicy>;
  create(policy: NewRetentionPolicy): Promise<RetentionPolicy>;
  update(id: string, changes: Partial<NewRetentionPolicy>): Promise<RetentionPolicy>;
  delete(id: string): Promise<void>;
}

const MAX_PATTERN_LENGTH = 200;

const ruleSchema = z
  .strictObject({
    field: z.enum(['sender', 'recipient', 'subject', 'attachment_type']),
    operator: z.enum([
      'equals',
      'not_equals',
      'contains',
      'not_contains',
      'starts_with',
      'ends_with',
      'domain_match',
      'regex_match',
    ]),
    value: z.string().overwrite(cleanText).min(1).max(500),
  })
  .superRefine(({ operator, value }, context) => {
    const message = operator === 'regex_match' && patternProblem(value);
    if (message) context.addIssue({ code: 'custom', path: ['value'], message });
  });

function patternProblem(pattern: string): string | undefined {
  if (pattern.length > MAX_PATTERN_LENGTH) return `A pattern has at most ${MAX_PATTERN_LENGTH} characters`;
  try {
    return void compilePattern(pattern);
  } catch (error) {
    return messageOf(error);
  }
}

/** What a policy and a label share. */
export const periodSchema = z.strictObject({
  name: nameField,
  description: textField(1000).nullish(),
  retentionPeriodDays: z.int32().min(1),
});

/** Checks what `retention.policies.create` takes. Its `partial()` checks an update. */
export const newPolicySchema = periodSchema.extend({
  priority: z.int32().min(1),
  actionOnExpiry: z.literal('delete_permanently'),
  isEnabled: z.boolean().optional(),
  conditions: z
    .strictObject({ logicalOperator: z.enum(['AND', 'OR']), rules: z.array(ruleSchema).max(50).readonly() })
    .nullish(),
  ingestionScope: z.array(idField).max(10_000).readonly().nullish(),
  ageFrom: z
    .union(
      [z.enum(['sentAt', 'archivedAt']), z.strictObject({ event: nameField })],
      'Expected sentAt, archivedAt or { event }',
    )
    .optional(),
});

export function policiesApi(method: Method): RetentionPolicies {
  return {
    list: method('list the policies', 'manage:all', async (scope) =>
      (await scope.read(policiesByPriority)).map(toPolicy),
    ),
    get: method('read the policy', 'manage:all', async (scope, id: string) =>
      toPolicy(await scope.read(({ policies }) => findById(policies, 'policy', id))),
    ),
    create: method('create the policy', 'manage:all', createPolicy),
    update: method('update the policy', 'manage:all', updatePolicy),
    delete: method('delete the policy', 'manage:all', deletePolicy),
  };
}

export async function policiesByPriority({ policies }: Repositories): Promise<RetentionPolicyRecord[]> {
  return (await listAll(policies)).sort((a, b) => a.priority - b.priority);
}

function toPolicy({ createdAt, updatedAt, ...record }: RetentionPolicyRecord): RetentionPolicy {
  return {
    ...record,
    actionOnExpiry: 'delete_permanently',
    createdAt: isoTime(createdAt),
    updatedAt: isoTime(updatedAt),
  };
}

function changed(record: RetentionPolicyRecord, input: Partial<NewRetentionPolicy>): RetentionPolicyRecord {
  const { actionOnExpiry: _, isEnabled: isActive, ingestionScope: ids, ...fields } = input;
  return withChanges(record, { ...fields, isActive, ingestionScope: ids?.length === 0 ? null : ids });
}

function eventOf(actionType: AuditEvent['actionType'], targetId: string, details: object): AuditEvent {
  return { actionType, targetType: 'RetentionPolicy', targetId, details };
}

function createPolicy(scope: Scope, input: NewRetentionPolicy): Promise<RetentionPolicy> {
  const fields = parseOptions(newPolicySchema, input, 'policy');
  const { name, priority, retentionPeriodDays } = fields;
  const defaults = {
    description: null,
    isActive: true,
    conditions: null,
    ingestionScope: null,
    ageFrom: 'sentAt',
  } as const;
  const times = { createdAt: scope.now(), updatedAt: scope.now() };
  const policy = changed({ id: uuidv7(), name, priority, retentionPeriodDays, ...defaults, ...times }, fields);
  return scope.write(async (repositories) => {
    refuseTakenName('policy', policy, await listAll(repositories.policies));
    await repositories.policies.put([policy]);
    await appendAudit(scope, repositories, [eventOf('CREATE', policy.id, toPolicy(policy))]);
    return toPolicy(policy);
  });
}

function updatePolicy(scope: Scope, id: string, input: Partial<NewRetentionPolicy>): Promise<RetentionPolicy> {
  const changes = parseOptions(newPolicySchema.partial(), input, 'policy changes');
  return scope.write(async (repositories) => {
    const before = await findById(repositories.policies, 'policy', id);
    const policy = { ...changed(before, changes), updatedAt: scope.now() };
    refuseTakenName('policy', policy, await listAll(repositories.policies));
    await repositories.policies.put([policy]);
    if (policy.isActive && !before.isActive) await awaitNextTime(scope, repositories, 'retention');
    await appendAudit(scope, repositories, [eventOf('UPDATE', id, changesBetween(before, policy))]);
    return toPolicy(policy);
  });
}

function deletePolicy(scope: Scope, id: string): Promise<void> {
  return scope.write(async (repositories) => {
    const policy = await findById(repositories.policies, 'policy', id);
    await repositories.policies.delete([id]);
    await appendAudit(scope, repositories, [eventOf('DELETE', id, toPolicy(policy))]);
  });
}
