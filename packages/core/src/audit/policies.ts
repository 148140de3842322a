import { v7 as uuidv7 } from 'uuid';
import { z } from 'zod';
import type { Scope } from '../archive/kernel.js';
import type { Method } from '../archive/method.js';
import type { AuditPolicyRecord } from '../contracts/retention-records.js';
import { awaitNextTime } from '../enforcement/due.js';
import { invalidField } from '../errors.js';
import { identifierField, nameField, refuseTakenName, withChanges } from '../fields.js';
import { findById } from '../ids.js';
import { listAll } from '../paging.js';
import { parseOptions } from '../parse-options.js';
import { isoTime } from '../time.js';
import { appendAudit } from './chain.js';
import { changesBetween } from './changes.js';
import type { AuditEvent } from './entry.js';
import { type AuditPolicyResult, runAuditPolicy } from './expire.js';

/** Archives or blanks audit entries that are older than `retentionDays`. It deletes no mail. */
export interface AuditPolicy extends Omit<AuditPolicyRecord, 'createdAt' | 'updatedAt'> {
  createdAt: string;
  updatedAt: string;
}

/** What `audit.policies.create` takes. Without `actionTypes` and `targetTypes` it covers every type. */
export type NewAuditPolicy = Pick<AuditPolicy, 'name' | 'retentionDays' | 'action'> &
  Partial<Pick<AuditPolicy, 'actionTypes' | 'targetTypes' | 'sink' | 'enabled'>>;

/** Each acts by itself, so of two that cover an entry the shorter one decides. */
export interface AuditPolicies {
  list(): Promise<AuditPolicy[]>;
  get(id: string): Promise<AuditPolicy>;
  create(policy: NewAuditPolicy): Promise<AuditPolicy>;
  update(id: string, changes: Partial<NewAuditPolicy>): Promise<AuditPolicy>;
  delete(id: string): Promise<void>;
  /** Applies it now. Background work applies the enabled ones on the schedule of retention. `CONFLICT` if it is not enabled. */
  run(id: string, options?: { signal?: AbortSignal }): Promise<AuditPolicyResult>;
}

const types = z.array(identifierField(63)).max(100).readonly().nullish();

/** Checks what `audit.policies.create` takes. Its `partial()` checks an update. */
export const newAuditPolicySchema = z.strictObject({
  name: nameField,
  retentionDays: z.int32().min(1),
  action: z.enum(['archive', 'delete']),
  actionTypes: types,
  targetTypes: types,
  sink: z.string().nullish(),
  enabled: z.boolean().optional(),
});

export function auditPoliciesApi(method: Method): AuditPolicies {
  return {
    list: method('list the audit policies', 'manage:all', async (scope) =>
      (await scope.read(({ auditPolicies }) => listAll(auditPolicies))).map(toPolicy),
    ),
    get: method('read the audit policy', 'manage:all', async (scope, id: string) =>
      toPolicy(await scope.read(({ auditPolicies }) => findById(auditPolicies, 'audit policy', id))),
    ),
    create: method('create the audit policy', 'manage:all', createPolicy),
    update: method('update the audit policy', 'manage:all', updatePolicy),
    delete: method('delete the audit policy', 'manage:all', deletePolicy),
    run: method('apply the audit policy', 'manage:all', runAuditPolicy),
  };
}

function toPolicy(record: AuditPolicyRecord): AuditPolicy {
  return { ...record, createdAt: isoTime(record.createdAt), updatedAt: isoTime(record.updatedAt) };
}

function changed(
  { sinks, audit, now }: Scope,
  record: AuditPolicyRecord,
  changes: Partial<NewAuditPolicy>,
): AuditPolicyRecord {
  const names = [...sinks, ...audit.retentionSinks].map(({ name }) => name);
  if (typeof changes.sink === 'string' && !names.includes(changes.sink)) {
    throw invalidField('sink', `There is no such sink. Sinks: ${names.join(', ') || 'none'}.`);
  }
  const policy = { ...withChanges(record, changes), updatedAt: now() };
  const orAll = (list: readonly string[] | null): readonly string[] | null => (list?.length ? list : null);
  return { ...policy, actionTypes: orAll(policy.actionTypes), targetTypes: orAll(policy.targetTypes) };
}

function eventOf(actionType: AuditEvent['actionType'], targetId: string, details: object): AuditEvent {
  return { actionType, targetType: 'AuditPolicy', targetId, details };
}

function createPolicy(scope: Scope, input: NewAuditPolicy): Promise<AuditPolicy> {
  const fields = parseOptions(newAuditPolicySchema, input, 'audit policy');
  const { name, retentionDays, action } = fields;
  const defaults = {
    actionTypes: null,
    targetTypes: null,
    sink: null,
    enabled: true,
    createdAt: scope.now(),
    updatedAt: 0,
  };
  const policy = changed(scope, { id: uuidv7(), name, retentionDays, action, ...defaults }, fields);
  return scope.write(async (repositories) => {
    refuseTakenName('audit policy', policy, await listAll(repositories.auditPolicies));
    await repositories.auditPolicies.put([policy]);
    await appendAudit(scope, repositories, [
      eventOf('CREATE', policy.id, changesBetween<object>({}, toPolicy(policy))),
    ]);
    return toPolicy(policy);
  });
}

function updatePolicy(scope: Scope, id: string, input: Partial<NewAuditPolicy>): Promise<AuditPolicy> {
  const changes = parseOptions(newAuditPolicySchema.partial(), input, 'audit policy changes');
  return scope.write(async (repositories) => {
    const before = await findById(repositories.auditPolicies, 'audit policy', id);
    const policy = changed(scope, before, changes);
    refuseTakenName('audit policy', policy, await listAll(repositories.auditPolicies));
    await repositories.auditPolicies.put([policy]);
    if (policy.enabled && !before.enabled) await awaitNextTime(scope, repositories, 'audit retention');
    await appendAudit(scope, repositories, [eventOf('UPDATE', id, changesBetween(before, policy))]);
    return toPolicy(policy);
  });
}

function deletePolicy(scope: Scope, id: string): Promise<void> {
  return scope.write(async (repositories) => {
    const { name } = await findById(repositories.auditPolicies, 'audit policy', id);
    await repositories.auditPolicies.delete([id]);
    await appendAudit(scope, repositories, [eventOf('DELETE', id, { name })]);
  });
}
