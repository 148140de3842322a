import type { Json } from '../contracts/plugin.js';
import type { AuditRecord } from '../contracts/records.js';
import { sha256 } from '../hash.js';

// The canonical form is part of the data format. See docs/audit-format.md.

export const FIRST_PREVIOUS_HASH = '0'.repeat(64);

/** RFC 8785: no white space, and keys sorted by UTF-16 code unit. */
export function canonicalJson(value: Json): string {
  if (Array.isArray(value)) return `[${value.map(canonicalJson).join(',')}]`;
  if (value === null || typeof value !== 'object') return JSON.stringify(value);
  const keys = Object.keys(value).sort();
  return `{${keys.map((key) => `${JSON.stringify(key)}:${canonicalJson(value[key] ?? null)}`).join(',')}}`;
}

type Unhashed = Omit<AuditRecord, 'currentHash'>;

export function actorDigest({ redaction, actorSalt, actorIdentifier, actorIp }: Unhashed): string {
  return redaction?.actor?.digest ?? sha256(actorSalt + JSON.stringify([actorIdentifier, actorIp]));
}

export function detailsDigest({ redaction, detailsSalt, details }: Unhashed): string {
  return redaction?.details?.digest ?? sha256(detailsSalt + details);
}

/** The actor and the details enter through salted digests, so that they can be erased and the chain still verify. */
export function entryHash(tenantId: string, entry: Unhashed): string {
  // A flat array is canonical as it is.
  return sha256(
    JSON.stringify([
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
      actorDigest(entry),
      detailsDigest(entry),
      entry.previousHash,
    ]),
  );
}
