import { z } from 'zod';
import type { AuditRecord, MessageRecord } from '../contracts/records.js';
import type { AuditEvent } from './entry.js';

const importDetails = z.object({ messages: z.array(z.tuple([z.uuid(), z.string()])) });

/** A batch's entry commits to each new message's id and hash, so replacing both together is detected. */
export function importEvent(
  { sourceId, runId }: { sourceId: string; runId: string | null },
  added: readonly MessageRecord[],
  mergedIds: string[],
): AuditEvent {
  return {
    actionType: 'IMPORT',
    targetType: 'IngestionSource',
    targetId: sourceId,
    details: { runId, messages: added.map(({ id, sha256 }) => [id, sha256]), merged: mergedIds },
  };
}

/** The hash of each message that an entry commits to, by id. */
export function commitmentsOf(entry: AuditRecord): Map<string, string> {
  if (entry.actionType !== 'IMPORT' || entry.targetType !== 'IngestionSource') return new Map();
  try {
    return new Map(importDetails.parse(JSON.parse(entry.details)).messages);
  } catch {
    // Changed details commit to nothing; the chain check names the entry.
    return new Map();
  }
}
