import type { AuditRecord } from '../contracts/records.js';
import { isoTime, LAST_TIME } from '../time.js';
import type { AuditEntry } from './entry.js';

export function toEntry(tenantId: string, record: AuditRecord): AuditEntry {
  const { id, actorIdentifier, actorIp, actionType, targetType, targetId, result, severity, correlationId, traceId } =
    record;
  const { previousHash, currentHash, actorSalt, detailsSalt, isArchived, redaction } = record;
  return {
    ...{
      id,
      tenantId,
      timestamp: timeOf(record.timestamp),
      actorIdentifier,
      actorIp,
      actionType,
      targetType,
      targetId,
    },
    ...{ result, severity, details: detailsOf(record), correlationId, traceId, previousHash, currentHash },
    ...{ actorSalt, detailsSalt, isArchived, redaction },
  };
}

/** A time that was tampered with may lie outside what a Date can hold. */
export function timeOf(time: number): string {
  return isoTime(Math.max(0, Math.min(time || 0, LAST_TIME)));
}

/** Details that were tampered with must not keep an auditor from reading the entries around them. */
export function detailsOf({ details }: Pick<AuditRecord, 'details'>): AuditEntry['details'] {
  try {
    const value: unknown = JSON.parse(details);
    if (value !== null && typeof value === 'object' && !Array.isArray(value)) return value as AuditEntry['details'];
  } catch {
    // Shown as text, below.
  }
  return { unreadable: details };
}
