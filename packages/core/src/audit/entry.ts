import type { JsonObject } from '../contracts/plugin.js';
import type { AuditRecord } from '../contracts/records.js';

/** One link of a tenant's audit chain. `id` counts from 1, without gaps. */
export interface AuditEntry extends Omit<AuditRecord, 'timestamp' | 'details' | 'actorSalt' | 'detailsSalt'> {
  timestamp: string;
  details: JsonObject;
}

/** What happened, before it is chained. */
export interface AuditEvent extends Partial<Pick<AuditRecord, 'result' | 'severity'>> {
  actionType: 'CREATE' | 'UPDATE' | 'DELETE' | 'IMPORT' | 'SYNC' | 'REINDEX' | 'EXPORT';
  targetType: 'ArchivedEmail' | 'IngestionSource' | 'SystemSettings' | 'SystemEvent';
  targetId: string | null;
  details: JsonObject;
}
