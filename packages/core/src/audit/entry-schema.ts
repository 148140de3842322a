import { z } from 'zod';
import type { JsonObject } from '../contracts/plugin.js';
import type { AuditEntry } from './entry.js';

const removal = z.object({ by: z.int(), digest: z.string() }).optional();

/** Not a record, which would leave the key `__proto__` out of what is hashed. */
const details = z
  .unknown()
  .refine((value) => value !== null && typeof value === 'object')
  .meta({ type: 'object' });

export const resultSchema = z.enum(['success', 'failure', 'denied']);
export const severitySchema = z.enum(['info', 'warning', 'critical']);

/** Checks the form of an AuditEntry, as read from an export, but not its hashes. */
export const entrySchema: z.ZodType<AuditEntry> = z.object({
  id: z.int(),
  tenantId: z.string(),
  timestamp: z.iso.datetime(),
  actorIdentifier: z.string(),
  actorIp: z.string().nullable(),
  actionType: z.string(),
  targetType: z.string(),
  targetId: z.string().nullable(),
  result: resultSchema,
  severity: severitySchema,
  details: details as z.ZodType<JsonObject>,
  correlationId: z.string().nullable(),
  traceId: z.string().nullable(),
  previousHash: z.string(),
  currentHash: z.string(),
  actorSalt: z.string(),
  detailsSalt: z.string(),
  isArchived: z.boolean(),
  redaction: z.object({ actor: removal, details: removal, archived: z.object({ by: z.int() }).optional() }).nullable(),
});
