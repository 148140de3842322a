import { isDeepStrictEqual } from 'node:util';
import type { Scope } from '../archive/kernel.js';
import type { AuditRecord } from '../contracts/records.js';
import type { AuditPolicyRecord } from '../contracts/retention-records.js';
import type { Repositories } from '../contracts/store.js';
import { notePurge } from '../deletion/pending.js';
import { purgeSoon } from '../deletion/purge.js';
import { claimIfDue } from '../enforcement/due.js';
import { LIFECYCLE_WORKER } from '../enforcement/run.js';
import { MailkeepError } from '../errors.js';
import { findById } from '../ids.js';
import { listAll } from '../paging.js';
import { deliverAll, deliveredTo, writeTo } from '../sinks/deliver.js';
import { DAY_MS } from '../time.js';
import { auditPages, headId } from './pages.js';
import { heldEntries, livingCommitments } from './protected.js';
import { isProof, redact, redactionKey } from './redaction.js';

/** What one `audit.policies.run` did, counted in audit entries. */
export interface AuditPolicyResult {
  archived: number;
  deleted: number;
  /** Old enough, but about held mail, a commitment to mail that lives, or not yet delivered to every sink. */
  kept: number;
}

export async function runAuditPolicy(
  scope: Scope,
  id: string,
  _options?: { signal?: AbortSignal },
): Promise<AuditPolicyResult> {
  const policy = await scope.read(({ auditPolicies }) => findById(auditPolicies, 'audit policy', id));
  if (!policy.enabled) throw new MailkeepError('CONFLICT', 'The audit policy is not enabled.');
  const isDeleting = policy.action === 'delete';
  const own = scope.audit.retentionSinks.find(({ name }) => name === policy.sink);
  const deliveredUpTo = await deliverFirst(scope, policy, own !== undefined);
  const key = await redactionKey(scope);
  const result = { archived: 0, deleted: 0, kept: 0 };
  const where = {
    ...{ actionType: policy.actionTypes ?? undefined, targetType: policy.targetTypes ?? undefined },
    ...{
      isArchived: isDeleting ? undefined : false,
      to: scope.now() - policy.retentionDays * DAY_MS - 1,
      upTo: await headId(scope),
    },
  };
  const isDone = (record: AuditRecord): boolean =>
    isDeleting && record.redaction?.actor !== undefined && (record.redaction.details !== undefined || isProof(record));
  const movable = async (repositories: Repositories, records: AuditRecord[]): Promise<AuditRecord[]> => {
    const held = await heldEntries(repositories, records);
    const living = await livingCommitments(repositories, isDeleting ? records : []);
    return records.filter(({ id: each }) => each <= deliveredUpTo && !held.has(each) && !living.has(each));
  };

  for await (const page of auditPages(scope, { where })) {
    scope.signal.throwIfAborted();
    const due = page.filter((record) => !isDone(record));
    const going = due.length > 0 ? await scope.read((repositories) => movable(repositories, due)) : [];
    if (own && going.length > 0) await writeTo(scope, own, going);
    const count =
      going.length === 0
        ? 0
        : await scope.write(async (repositories) => {
            if (!isDeepStrictEqual((await repositories.auditPolicies.get([id]))[0], policy)) {
              throw new MailkeepError('CONFLICT', 'The audit policy was changed meanwhile.');
            }
            const current = (await repositories.audit.get(going.map((record) => record.id))).sort(
              (a, b) => a.id - b.id,
            );
            const parts = isDeleting ? (['actor', 'details'] as const) : (['archived'] as const);
            if (isDeleting) await notePurge(repositories);
            return redact(
              scope,
              repositories,
              (await movable(repositories, current)).map((record) => ({ record, parts })),
              { policyId: id },
              key,
            );
          });
    result[isDeleting ? 'deleted' : 'archived'] += count;
    result.kept += due.length - count;
  }
  if (result.deleted > 0) await purgeSoon(scope);
  return result;
}

/** A sink is promised every entry, so none loses its content before each has it. Gives how far that is so. */
async function deliverFirst(
  scope: Scope,
  { action, sink }: AuditPolicyRecord,
  isRetentionSink: boolean,
): Promise<number> {
  const named = scope.sinks.find(({ name }) => name === sink);
  if (sink !== null && !named && !isRetentionSink) {
    throw new MailkeepError(
      'CONFLICT',
      `This process has no sink ${JSON.stringify(sink)}, to which the policy writes first.`,
    );
  }
  if (named) await deliverAll(scope, named);
  const awaited = action === 'delete' ? scope.sinks : named ? [named] : [];
  return scope.read(async (repositories) =>
    Math.min(...(await Promise.all(awaited.map((each) => deliveredTo(repositories, each))))),
  );
}

export async function expireIfDue(given: Scope): Promise<void> {
  const scope = { ...given, actor: LIFECYCLE_WORKER };
  const enabled = async ({ auditPolicies }: Repositories): Promise<AuditPolicyRecord[]> =>
    (await listAll(auditPolicies)).filter((policy) => policy.enabled);
  const since = async (repositories: Repositories): Promise<number[]> =>
    (await enabled(repositories)).map(({ createdAt }) => createdAt);
  for (const { id } of (await claimIfDue(scope, 'audit retention', since, enabled)) ?? []) {
    await runAuditPolicy(scope, id).catch((error: unknown) => {
      scope.signal.throwIfAborted();
      scope.events.fail(error, scope.tenantId, 'Could not apply an audit policy');
    });
  }
}
