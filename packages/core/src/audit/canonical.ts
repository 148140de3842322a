import type { Json } from '../contracts/plugin.js';
import type { AuditRecord } from '../contracts/records.js';
import { sha256 } from '../hash.js';

// The canonical form is part of the data format. See docs/storage-format.md.

export const FIRST_PREVIOUS_HASH = '0'.repeat(64);

/** RFC 8785: no white space, and keys sorted by UTF-16 code unit. */
export function canonicalJson(value: Json): string {
  if (Array.isArray(value)) return `[${value.map(canonicalJson).join(',')}]`;
  if (value === null || typeof value !== 'object') return JSON.stringify(value);
  const keys = Object.keys(value).sort();
  return `{${keys.map((key) => `${JSON.stringify(key)}:${canonicalJson(value[key] ?? null)}`).join(',')}}`;
}

/** The actor and the details enter through salted digests, so that they can be erased and the chain still verify. */
export function entryHash(tenantId: string, entry: Omit<AuditRecord, 'currentHash'>): string {
  return sha256(
    canonicalJson([
      'mailkeep-audit-1',
      tenantId,
      entry.id,
      entry.timestamp,
      entry.actionType,
      entry.targetType,
      entry.targetId,
      entry.result,
      entry.severity,
      entry.correlationId,
      entry.traceId,
      sha256(entry.actorSalt + canonicalJson([entry.actorIdentifier, entry.actorIp])),
      sha256(entry.detailsSalt + entry.details),
      entry.previousHash,
    ]),
  );
}
