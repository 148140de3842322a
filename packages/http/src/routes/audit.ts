import type { AuditPolicy, AuditStatistics, ChainVerification, EntityChange } from '@mailkeep/core';
import {
  actorErasureSchema,
  auditEntrySchema,
  auditExportSchema,
  auditFiltersSchema,
  checkpointSchema,
  entitySchema,
  newAuditPolicySchema,
} from '@mailkeep/core/schemas';
import { z } from 'zod';
import { invalid } from '../reply/errors.js';
import { download } from '../reply/replies.js';
import { route } from '../route.js';
import { count, cursorQuery, id, pageOf, pageQuery, time } from '../schemas/common.js';
import { numbering } from './paging.js';

const AUDIT = '/enterprise/audit-logs';

const entry = auditEntrySchema.meta({ id: 'AuditEntry' });
const counts = z.array(z.object({ key: z.string(), count }));
const statistics: z.ZodType<AuditStatistics> = z.object({
  total: count,
  byAction: counts,
  byTarget: counts,
  byActor: counts,
  byResult: counts,
  byDay: counts,
});

const verification: z.ZodType<ChainVerification> = z.object({
  ok: z.boolean(),
  message: z.string(),
  verified: count,
  logId: z.int().optional().describe('The first bad entry'),
  signedUpTo: count,
  redacted: count,
});

const change = z.object({
  id: count,
  timestamp: time,
  actorIdentifier: z.string(),
  actionType: z.string(),
  action: z.string().nullable(),
  changes: z.array(z.object({ field: z.string(), before: z.unknown(), after: z.unknown() })),
}) as z.ZodType<EntityChange>;

const policy: z.ZodType<AuditPolicy> = z
  .object({
    id,
    name: z.string(),
    retentionDays: count,
    action: z.enum(['archive', 'delete']),
    actionTypes: z.array(z.string()).nullable(),
    targetTypes: z.array(z.string()).nullable(),
    sink: z.string().nullable(),
    enabled: z.boolean(),
    createdAt: time,
    updatedAt: time,
  })
  .meta({ id: 'AuditPolicy' });

const TYPES = {
  csv: 'text/csv',
  json: 'application/json',
  jsonl: 'application/x-ndjson',
  cef: 'text/plain',
  leef: 'text/plain',
};

export const auditRoutes = [
  route('GET', AUDIT, {
    name: 'listAuditEntries',
    summary: 'The audit entries, newest first. Archived ones only with archived=true',
    access: 'read:audit',
    query: auditFiltersSchema.extend({ ...pageQuery.shape, sort: z.enum(['asc', 'desc']).optional() }),
    reply: z.object({
      data: z.array(entry),
      meta: z.object({ total: count, page: count, limit: count, nextCursor: z.string().nullable() }),
    }),
    async handle({ archive, query }) {
      const { asked, shown } = numbering(archive, query);
      const { items, ...meta } = await archive.audit.list({ ...query, ...asked });
      return { data: items, meta: { ...meta, ...shown } };
    },
  }),
  route('GET', `${AUDIT}/{number}`, {
    name: 'getAuditEntry',
    summary: 'One entry, by its id',
    access: 'read:audit',
    reply: entry,
    handle: ({ archive, params }) =>
      archive.audit.get(/^\d+$/.test(params.number) ? Number(params.number) : Number.NaN),
  }),
  route('POST', `${AUDIT}/verify`, {
    name: 'verifyAudit',
    summary:
      'Check the chain. Give an earlier checkpoint, as the body or in its field, to catch a cut or recomputed one',
    access: 'read:audit',
    body: z.strictObject({ checkpoint: checkpointSchema.optional(), ...checkpointSchema.partial().shape }),
    reply: verification,
    async handle({ archive, request, body: { checkpoint, ...bare } }) {
      const isBare = Object.keys(bare).length > 0;
      if (isBare && checkpoint) throw invalid('checkpoint', 'Give one checkpoint.');
      return archive.audit.verify({
        checkpoint: isBare ? (bare as typeof checkpoint) : checkpoint,
        signal: request.signal,
      });
    },
  }),
  route('GET', `${AUDIT}/checkpoint`, {
    name: 'getCheckpoint',
    summary: 'The signed head of the chain',
    access: 'read:audit',
    reply: checkpointSchema,
    handle: ({ archive }) => archive.audit.checkpoint(),
  }),
  route('GET', `${AUDIT}/export`, {
    name: 'exportAudit',
    summary: 'Every matching entry, oldest first. Unfiltered json or jsonl verifies offline',
    access: 'read:audit',
    query: auditExportSchema.extend({ format: auditExportSchema.shape.format.default('jsonl') }),
    reply: { media: [...new Set(Object.values(TYPES))] },
    async handle(exchange) {
      const { format } = exchange.query;
      const content = await exchange.archive.audit.export(exchange.query);
      return download(exchange, content, { filename: `audit.${format}`, type: `${TYPES[format]}; charset=utf-8` });
    },
  }),
  route('GET', `${AUDIT}/statistics`, {
    name: 'getAuditStatistics',
    summary: 'Counts by action, target, actor, result and day',
    access: 'read:audit',
    query: auditFiltersSchema,
    reply: statistics,
    handle: ({ archive, query }) => archive.audit.statistics(query),
  }),
  route('GET', `${AUDIT}/history`, {
    name: 'getEntityHistory',
    summary: 'How one entity was created, changed and deleted, field by field',
    access: 'read:audit',
    query: entitySchema.extend(cursorQuery.shape),
    reply: pageOf(change),
    handle: ({ archive, query }) => archive.audit.history(query),
  }),
  route('GET', `${AUDIT}/retention-policies`, {
    name: 'listAuditPolicies',
    summary: 'Every audit retention policy',
    access: 'manage:all',
    reply: z.array(policy),
    handle: ({ archive }) => archive.audit.policies.list(),
  }),
  route('POST', `${AUDIT}/retention-policies`, {
    name: 'createAuditPolicy',
    summary: 'Make a policy that archives old entries, or removes their content',
    access: 'manage:all',
    body: newAuditPolicySchema,
    status: [201],
    reply: policy,
    handle: ({ archive, body }) => archive.audit.policies.create(body),
  }),
  route('GET', `${AUDIT}/retention-policies/{id}`, {
    name: 'getAuditPolicy',
    summary: 'One audit retention policy',
    access: 'manage:all',
    reply: policy,
    handle: ({ archive, params }) => archive.audit.policies.get(params.id),
  }),
  route('PUT', `${AUDIT}/retention-policies/{id}`, {
    name: 'updateAuditPolicy',
    summary: 'Change it',
    access: 'manage:all',
    body: newAuditPolicySchema.partial(),
    reply: policy,
    handle: ({ archive, params, body }) => archive.audit.policies.update(params.id, body),
  }),
  route('DELETE', `${AUDIT}/retention-policies/{id}`, {
    name: 'deleteAuditPolicy',
    summary: 'Delete it',
    access: 'manage:all',
    handle: ({ archive, params }) => archive.audit.policies.delete(params.id),
  }),
  route('POST', `${AUDIT}/retention-policies/{id}/run`, {
    name: 'runAuditPolicy',
    summary: 'Apply it now',
    access: 'manage:all',
    reply: z.object({ archived: count, deleted: count, kept: count }),
    handle: ({ archive, params }) => archive.audit.policies.run(params.id),
  }),
  route('POST', `${AUDIT}/erasures`, {
    name: 'eraseActor',
    summary: "Erase one actor's personal fields. The chain still verifies",
    access: 'manage:all',
    body: actorErasureSchema,
    reply: z.object({ erased: count, kept: count }),
    handle: ({ archive, body }) => archive.audit.erase(body),
  }),
];
