import { z } from 'zod';
import type { AuditRecord } from '../contracts/records.js';
import { parseOptions } from '../parse-options.js';
import { canonicalJson, entryHash } from './canonical.js';
import { ChainChecker, type ChainVerification } from './chain-checker.js';
import { type Checkpoint, checkpointIn, checkpointSchema, publicKeySchema } from './checkpoint.js';
import { entrySchema } from './entry-schema.js';
import { isAsRedacted } from './redaction.js';

/** What an auditor trusts when checking an exported log without the archive. */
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

/** A crash repeats one batch of 500, so this many hashes tell a repeat from another history. */
const REMEMBERED = 50_000;

/** Verifies the entries of an unfiltered `json` or `jsonl` export, with nothing but the public key. */
export async function verifyAuditExport(
  entries: Iterable<unknown> | AsyncIterable<unknown>,
  options: VerifyExportOptions,
): Promise<ChainVerification> {
  const { isFromSink, tenantId: chosen, ...keys } = parseOptions(optionsSchema, options, 'verify options');
  let checker: ChainChecker | undefined;
  let tenantId = chosen;
  let isSealed = false;
  const hashes: string[] = [];
  for await (const value of entries) {
    const { data: entry } = entrySchema.safeParse(value);
    if (entry && chosen !== undefined && entry.tenantId !== chosen) continue;
    tenantId ??= entry?.tenantId;
    checker ??= new ChainChecker(tenantId ?? '', keys);
    const next = checker.lastId + 1;
    // A field that is added would stand unchecked beside the signed ones.
    if (!entry || entry.tenantId !== tenantId || Object.keys(Object(value)).length > Object.keys(entry).length) {
      checker.fail(next, `What stands in the place of entry ${next} is no audit entry of this tenant.`);
      continue;
    }
    const record: AuditRecord = {
      ...entry,
      timestamp: Date.parse(entry.timestamp),
      details: canonicalJson(entry.details),
    };
    if (isFromSink && entry.id < next) {
      if (!isAsRedacted(record) || entryHash(entry.tenantId, record) !== hashes[entry.id % REMEMBERED])
        checker.fail(
          entry.id,
          `Audit entry ${entry.id} comes again, and is no repeat of a recent one. Was a backup restored?`,
        );
      continue;
    }
    checker.take(record);
    if (isFromSink) hashes[entry.id % REMEMBERED] = entry.currentHash;
    isSealed =
      checkpointIn(record) !== undefined && entry.actionType === 'CREATE' && Object.keys(entry.details).length === 2;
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
