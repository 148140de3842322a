import type { AuditEntry } from '../audit/entry.js';
import type { Plugin } from './plugin.js';

/** Takes a tenant's audit entries, in order and at least once. Its name identifies its cursor. */
export interface Sink extends Plugin {
  /** Resolves once the receiver has them all. After a rejection the same entries come again. */
  write(tenantId: string, entries: readonly AuditEntry[], signal: AbortSignal): Promise<void>;
}
