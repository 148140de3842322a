import type { Origin } from '../access/actor.js';
import type { JsonObject } from '../contracts/plugin.js';
import type { AuditRecord } from '../contracts/records.js';

/** The target of the entries that are about the chain itself: its checkpoints, redactions and exports. */
export const AUDIT_LOG = 'AuditLog';

/** One link of a tenant's audit chain, with all that is needed to verify it. `id` counts from 1, without gaps. */
export interface AuditEntry extends Omit<AuditRecord, 'timestamp' | 'details'> {
  tenantId: string;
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
    | 'AuditLog'
    | 'AuditPolicy'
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
