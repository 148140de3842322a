import { randomBytes } from 'node:crypto';
import type { Scope } from '../archive/kernel.js';
import type { AuditRecord } from '../contracts/records.js';
import type { Repositories } from '../contracts/store.js';
import { canonicalJson, entryHash, FIRST_PREVIOUS_HASH } from './canonical.js';
import type { AuditEvent } from './entry.js';

/** Call it in the transaction of the change. Being the tenant's only writer keeps the numbers free of gaps. */
export async function appendAudit(
  scope: Scope,
  { audit }: Repositories,
  events: readonly AuditEvent[],
): Promise<AuditRecord[]> {
  let [head] = await audit.list({ limit: 1, descending: true });
  const salts = randomBytes(32 * events.length);
  const records = events.map(
    ({ result = 'success', severity, details, by: { actor, origin } = scope, ...event }, i): AuditRecord => {
      const entry = {
        id: (head?.id ?? 0) + 1,
        timestamp: scope.now(),
        actorIdentifier: actor,
        actorIp: origin.ip ?? null,
        result,
        severity: severity ?? (result === 'success' ? 'info' : 'warning'),
        ...event,
        details: canonicalJson(JSON.parse(JSON.stringify(details))),
        correlationId: origin.correlationId ?? null,
        traceId: origin.traceId ?? null,
        actorSalt: salts.toString('hex', 32 * i, 32 * i + 16),
        detailsSalt: salts.toString('hex', 32 * i + 16, 32 * i + 32),
        isArchived: false,
        redaction: null,
        previousHash: head?.currentHash ?? FIRST_PREVIOUS_HASH,
      };
      head = { ...entry, currentHash: entryHash(scope.tenantId, entry) };
      return head;
    },
  );
  await audit.put(records);
  return records;
}

/** For an event that changes nothing else. */
export async function recordAudit(scope: Scope, event: AuditEvent): Promise<void> {
  await scope.write((repositories) => appendAudit(scope, repositories, [event]));
}
