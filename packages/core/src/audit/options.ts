import { z } from 'zod';
import { cronSchema, implementing } from '../archive/option-fields.js';
import type { Sink } from '../contracts/sink.js';
import { identifierField } from '../fields.js';
import type { Enricher } from './record.js';

/** The option `audit` of `createArchive`: what the log records, and how it reaches the sinks. */
export interface AuditOptions {
  /** An actor's reads of mail are always audited; with this, the host's are too. Default: false. */
  hostReads?: boolean;
  enrichers?: readonly Enricher[];
  /** Further keys whose values are hidden in the host's events, besides passwords, tokens and the like. */
  redactKeys?: readonly string[];
  /** When a checkpoint goes to the sinks, in UTC. Default: every hour. */
  checkpointCron?: string;
  /** Sinks that get only what an audit policy names them for. */
  retentionSinks?: readonly Sink[];
  /** How long one write to a sink may take. Default: 60,000. */
  sinkTimeoutMs?: number;
}

export const sinksSchema = z
  .array(implementing<Sink>('Sink', ['write']))
  .refine((sinks) => sinks.every(({ name }) => identifierField(200).safeParse(name).success), 'Each sink needs a name')
  .refine(
    (sinks) => new Set(sinks.map(({ name }) => name)).size === sinks.length,
    'Two sinks have one name, and would share a cursor',
  )
  .default([]);

export const auditOptionsSchema: z.ZodType<Required<AuditOptions>> = z
  .strictObject({
    hostReads: z.boolean().default(false),
    enrichers: z.array(z.custom<Enricher>((value) => typeof value === 'function', 'Expected a function')).default([]),
    redactKeys: z.array(z.string()).default([]),
    checkpointCron: cronSchema.default('0 * * * *'),
    retentionSinks: sinksSchema,
    sinkTimeoutMs: z.int32().min(1).default(60_000),
  })
  .prefault({});
