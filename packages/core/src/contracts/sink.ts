import type { AuditEntry } from '../audit/entry.js';
import type { Plugin } from './plugin.js';

/**
 * Takes each tenant's audit entries, in order and at least once. Its name identifies its cursor, so a new name starts from
 * the first entry. It connects on its first write and not in `start`, so that a receiver that is down stops nothing.
 */
export interface Sink extends Plugin {
  /**
   * Resolves once the receiver has them all. After a rejection the same entries come again, with backoff, and no sooner
   * than a MailkeepError's `retryAfterSeconds`. Calls for different tenants may overlap.
   */
  write(tenantId: string, entries: readonly AuditEntry[], signal: AbortSignal): Promise<void>;
}
