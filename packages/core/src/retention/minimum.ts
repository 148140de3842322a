import type { RetentionHook } from '../contracts/retention-hook.js';
import type { Retention } from './explain.js';

/** A policy or a label still keeps the message, or may. */
export function isStillRequired({ state, governingRule }: Pick<Retention, 'state' | 'governingRule'>): boolean {
  return state === 'kept' ? governingRule !== null : state !== 'expired';
}

/** Forbids deleting a message before its period ends. Mail that no policy or label governs may still be deleted. */
export function minimumRetention(): RetentionHook {
  return {
    name: 'minimumRetention',
    beforeDelete: async ({ emails }) =>
      emails.flatMap(({ id, retention }) =>
        isStillRequired(retention) ? { emailId: id, reason: retention.reason } : [],
      ),
  };
}
