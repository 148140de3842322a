import type { Origin } from '../access/actor.js';
import type { JsonObject } from '../contracts/plugin.js';
import type { AuditRecord } from '../contracts/records.js';

/** One link of a tenant's audit chain. `id` counts from 1, without gaps. */
export interface AuditEntry extends Omit<AuditRecord, 'timestamp' | 'details' | 'actorSalt' | 'detailsSalt'> {
  timestamp: string;
  details: JsonObject;
}

/** What happened, before it is chained. */
export interface AuditEvent extends Partial<Pick<AuditRecord, 'result' | 'severity'>> {
  actionType:
    | 'CREATE'
    | 'READ'
    | 'UPDATE'
    | 'DELETE'
    | 'LOGIN'
    | 'LOGOUT'
    | 'SETUP'
    | 'IMPORT'
    | 'SYNC'
    | 'PAUSE'
    | 'UPLOAD'
    | 'REINDEX'
    | 'SEARCH'
    | 'DOWNLOAD'
    | 'EXPORT';
  targetType:
    | 'ArchivedEmail'
    | 'IngestionSource'
    | 'RetentionPolicy'
    | 'RetentionLabel'
    | 'LegalHold'
    | 'LegalCase'
    | 'Role'
    | 'User'
    | 'ApiKey'
    | 'File'
    | 'SystemSettings'
    | 'SystemEvent';
  targetId: string | null;
  /** Recorded as `JSON.stringify` reads it. */
  details: object;
  /** Default: the scope that appends it. */
  by?: { actor: string; origin: Origin };
}
