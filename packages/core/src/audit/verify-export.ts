import { z } from 'zod';
import type { AuditRecord } from '../contracts/records.js';
import { parseOptions } from '../errors.js';
import { canonicalJson } from './canonical.js';
import { ChainChecker, type ChainVerification } from './chain-checker.js';
import { type Checkpoint, checkpointIn, checkpointSchema, publicKeySchema } from './checkpoint.js';
import { entrySchema } from './entry-schema.js';

export interface VerifyExportOptions {
  /** As a checkpoint shows it. Get it from somewhere else than the export. */
  publicKey: string;
  /** One that the auditor has kept. */
  checkpoint?: Checkpoint;
  /** For what a sink has received: passes over repeats, and does not require a checkpoint at the end. */
  isFromSink?: boolean;
  /** Passes over the entries of other tenants. Default: that of the first entry, and any other is a fault. */
  tenantId?: string;
}

const optionsSchema = z.strictObject({
  publicKey: publicKeySchema,
  checkpoint: checkpointSchema.optional(),
  isFromSink: z.boolean().default(false),
  tenantId: z.string().optional(),
});

/** Verifies the entries of an unfiltered `json` or `jsonl` export, with nothing but the public key. */
export async function verifyAuditExport(
  entries: Iterable<unknown> | AsyncIterable<unknown>,
  options: VerifyExportOptions,
): Promise<ChainVerification> {
  const { isFromSink, tenantId: chosen, ...keys } = parseOptions(optionsSchema, options, 'verify options');
  let checker: ChainChecker | undefined;
  let tenantId = chosen;
  let isSealed = false;
  for await (const value of entries) {
    const { data: entry } = entrySchema.safeParse(value);
    if (entry && chosen !== undefined && entry.tenantId !== chosen) continue;
    tenantId ??= entry?.tenantId;
    checker ??= new ChainChecker(tenantId ?? '', keys);
    const next = checker.lastId + 1;
    if (!entry || entry.tenantId !== tenantId) {
      checker.fail(next, `What stands in the place of entry ${next} is no audit entry of this tenant.`);
    } else if (!isFromSink || entry.id >= next) {
      const record: AuditRecord = {
        ...entry,
        timestamp: Date.parse(entry.timestamp),
        details: canonicalJson(entry.details),
      };
      checker.take(record);
      isSealed = checkpointIn(record) !== undefined;
    }
  }
  checker ??= new ChainChecker(tenantId ?? keys.checkpoint?.tenantId ?? '', keys);
  const next = checker.lastId + 1;
  if (next === 1 || (!isSealed && !isFromSink && keys.checkpoint?.id !== checker.lastId)) {
    checker.fail(
      next,
      'The export does not end with a checkpoint. It was cut short or filtered, or the archive has no secret.',
    );
  }
  return checker.finish();
}
