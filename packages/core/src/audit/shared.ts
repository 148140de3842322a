import type { Scope } from '../archive/kernel.js';
import type { AuditRecord } from '../contracts/records.js';
import { appendAudit } from './chain.js';
import type { AuditEvent } from './entry.js';

export interface WaitingEvent {
  event: AuditEvent;
  resolve(record: AuditRecord): void;
  reject(error: unknown): void;
}

/** Records an event that changes nothing else. Those that arrive while a commit is under way share the next one. */
export function recordShared(scope: Scope, event: AuditEvent): Promise<AuditRecord> {
  return new Promise((resolve, reject) => {
    const waiting = { event: { ...event, by: { actor: scope.actor, origin: scope.origin } }, resolve, reject };
    const line = scope.auditLines.get(scope.tenantId);
    if (line) line.push(waiting);
    else void serve(scope, [waiting]);
  });
}

async function serve(scope: Scope, line: WaitingEvent[]): Promise<void> {
  scope.auditLines.set(scope.tenantId, line);
  while (line.length > 0) {
    const batch = line.splice(0, 500);
    const events = batch.map(({ event }) => event);
    try {
      const records = await scope.store.write(scope.tenantId, (repositories) =>
        appendAudit(scope, repositories, events),
      );
      for (const [i, record] of records.entries()) batch[i]?.resolve(record);
    } catch (error) {
      for (const { reject } of batch) reject(error);
    }
  }
  scope.auditLines.delete(scope.tenantId);
}

/** To be awaited before mail is handed out, so that nothing is seen without its entry. */
export async function recordRead(scope: Scope, event: Omit<AuditEvent, 'targetType'>): Promise<void> {
  if (scope.caller || scope.audit.hostReads) await recordShared(scope, { targetType: 'ArchivedEmail', ...event });
}
