import { z } from 'zod';
import type { Scope } from '../archive/kernel.js';
import type { AuditRecord } from '../contracts/records.js';
import type { Repositories } from '../contracts/store.js';
import { actorDigest, detailsDigest } from './canonical.js';
import { appendAudit } from './chain.js';
import { AUDIT_LOG } from './entry.js';
import { detailsOf } from './to-entry.js';

// Whoever can write to the store could blank an entry and keep its digests. So a later entry names each removal, and one
// that no entry names is tampering.

export const PARTS = ['actor', 'details', 'archived'] as const;
export type Part = (typeof PARTS)[number];

/** Ids from and to, both included, in rising order. */
export type Ranges = [number, number][];

export const BLANK_ACTOR = { actorIdentifier: '', actorIp: null, actorSalt: '' };
export const BLANK_DETAILS = { details: '{}', detailsSalt: '' };

const ranges = z.array(z.tuple([z.int(), z.int()])).default([]);
const removalSchema = z.object({ action: z.literal('RedactAudit'), actor: ranges, details: ranges, archived: ranges });

export function addToRanges(list: Ranges, id: number): void {
  const last = list.at(-1);
  if (last?.[1] === id - 1) last[1] = id;
  else list.push([id, id]);
}

/** The ids that an entry says it has redacted. */
export function removalsIn(record: AuditRecord): Record<Part, Ranges> | undefined {
  return record.targetType === AUDIT_LOG ? removalSchema.safeParse(detailsOf(record)).data : undefined;
}

/**
 * Redacts entries, in rising order, and records that in the same transaction. A part that is gone already is passed over,
 * and so are the details of the chain's own entries. Gives the number of entries that it changed.
 */
export async function redact(
  scope: Scope,
  repositories: Repositories,
  wanted: { record: AuditRecord; parts: readonly Part[] }[],
  ground: object,
): Promise<number> {
  const isNew = ({ redaction, targetType }: AuditRecord, part: Part): boolean =>
    !redaction?.[part] && !(part === 'details' && targetType === AUDIT_LOG);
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
  const details = { action: 'RedactAudit', ...ground, ...named };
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
