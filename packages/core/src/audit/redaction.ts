import { type KeyObject, sign } from 'node:crypto';
import { z } from 'zod';
import type { Scope } from '../archive/kernel.js';
import type { AuditRecord } from '../contracts/records.js';
import type { Repositories } from '../contracts/store.js';
import { storedKey, systemScope } from '../keys/keyring.js';
import { actorDigest, detailsDigest } from './canonical.js';
import { appendAudit } from './chain.js';
import { canSign, isSignature, signingKey } from './checkpoint.js';
import { AUDIT_LOG } from './entry.js';
import { detailsOf } from './to-entry.js';

// Whoever can write to the store could blank an entry and keep its digests. So a later entry names each removal, and one
// that no entry names is tampering. They could append that entry too, so it is signed.

export const PARTS = ['actor', 'details', 'archived'] as const;
export type Part = (typeof PARTS)[number];

/** Ids from and to, both included, in rising order. */
export type Ranges = [number, number][];

const BLANK_ACTOR = { actorIdentifier: '', actorIp: null, actorSalt: '' };
const BLANK_DETAILS = { details: '{}', detailsSalt: '' };

const ranges = z.array(z.tuple([z.int(), z.int()])).default([]);
const removalSchema = z.object({
  action: z.literal('RedactAudit'),
  actor: ranges,
  details: ranges,
  archived: ranges,
  signature: z.string().optional(),
});

type Removal = Record<Part, Ranges> & { signature?: string };

export function addToRanges(list: Ranges, id: number): void {
  const last = list.at(-1);
  if (last?.[1] === id - 1) last[1] = id;
  else list.push([id, id]);
}

/** The ids that an entry says it has redacted. */
export function removalsIn(record: AuditRecord): Removal | undefined {
  return record.targetType === AUDIT_LOG ? removalSchema.safeParse(detailsOf(record)).data : undefined;
}

/** Checkpoints and the records of redactions keep their details, since verifying rests on them. */
export function isProof({ targetType, actionType }: AuditRecord): boolean {
  return targetType === AUDIT_LOG && actionType !== 'EXPORT';
}

/** Whether an entry lacks just what its `redaction` says. */
export function isAsRedacted(entry: AuditRecord): boolean {
  const { redaction } = entry;
  const isBlank = (blank: object): boolean =>
    Object.entries(blank).every(([field, value]) => Object(entry)[field] === value);
  return (
    entry.isArchived === Boolean(redaction?.archived) &&
    (redaction === null || PARTS.some((part) => redaction[part])) &&
    (!redaction?.actor || isBlank(BLANK_ACTOR)) &&
    (!redaction?.details || (isBlank(BLANK_DETAILS) && !isProof(entry)))
  );
}

function signedBytes(tenantId: string, previousHash: string, named: Partial<Removal>): Buffer {
  return Buffer.from(
    JSON.stringify(['mailkeep-redaction-1', tenantId, previousHash, ...PARTS.map((part) => named[part] ?? [])]),
  );
}

export function isRemovalSigned(
  tenantId: string,
  { previousHash }: AuditRecord,
  removal: Removal,
  publicKey: string,
): boolean {
  return isSignature(removal.signature ?? '', signedBytes(tenantId, previousHash, removal), publicKey);
}

/** Once an archive has had a secret, an unsigned redaction is tampering, so a process without it makes none. */
export async function redactionKey(scope: Scope): Promise<KeyObject | undefined> {
  return canSign(scope) || (await systemScope(scope).read(storedKey))
    ? (await signingKey(scope)).privateKey
    : undefined;
}

/**
 * Redacts entries, in rising order, and records that in the same transaction. A part that is gone already is passed over,
 * and so are the details of its proofs. Gives the number of entries that it changed.
 */
export async function redact(
  scope: Scope,
  repositories: Repositories,
  wanted: { record: AuditRecord; parts: readonly Part[] }[],
  ground: object,
  key: KeyObject | undefined,
): Promise<number> {
  const isNew = (record: AuditRecord, part: Part): boolean =>
    !record.redaction?.[part] && !(part === 'details' && isProof(record));
  const changes = wanted
    .map(({ record, parts }) => ({ record, parts: parts.filter((part) => isNew(record, part)) }))
    .filter(({ parts }) => parts.length > 0);
  if (changes.length === 0) return 0;
  const named: Partial<Record<Part, Ranges>> = {};
  for (const { record, parts } of changes) {
    for (const part of parts) {
      named[part] ??= [];
      addToRanges(named[part], record.id);
    }
  }
  const [head] = (await repositories.audit.list({ limit: 1, descending: true })) as [AuditRecord];
  const signature = key && sign(null, signedBytes(scope.tenantId, head.currentHash, named), key).toString('hex');
  const details = { action: 'RedactAudit', ...ground, ...named, signature };
  const [{ id: by }] = (await appendAudit(scope, repositories, [
    { actionType: named.archived ? 'UPDATE' : 'DELETE', targetType: AUDIT_LOG, targetId: null, details },
  ])) as [AuditRecord];
  await repositories.audit.put(
    changes.map(({ record, parts }) => parts.reduce((each, part) => without(each, part, by), record)),
  );
  return changes.length;
}

function without(record: AuditRecord, part: Part, by: number): AuditRecord {
  const { redaction } = record;
  if (part === 'archived') return { ...record, isArchived: true, redaction: { ...redaction, archived: { by } } };
  const [blank, digest] =
    part === 'actor' ? [BLANK_ACTOR, actorDigest(record)] : [BLANK_DETAILS, detailsDigest(record)];
  return { ...record, ...blank, redaction: { ...redaction, [part]: { by, digest } } };
}
