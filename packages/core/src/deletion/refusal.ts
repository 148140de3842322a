import { Denial } from '../access/denial.js';
import type { Scope } from '../archive/kernel.js';
import type { AuditEvent } from '../audit/entry.js';
import type { DeletionReason } from '../contracts/retention-hook.js';

/** Why a message is not deleted. */
export interface Refusal {
  id: string;
  kind: 'hold' | 'doubt' | 'rule' | 'veto' | 'error';
  reason: string;
  /** What a hook threw. */
  cause?: unknown;
}

export type Target = Pick<AuditEvent, 'targetType' | 'targetId'>;

interface Wording {
  /** Goes before the reason. */
  context?: string;
  reason?: DeletionReason;
}

export function refused(
  target: Target,
  refusal: Pick<Refusal, 'reason' | 'cause'>,
  { context = '', reason = 'ManualDeletion' }: Wording = {},
): Denial {
  const message = context + refusal.reason;
  const event = { actionType: 'DELETE', ...target, details: { reason, refusal: message } } as const;
  return new Denial({ code: 'DELETION_REFUSED', message, cause: refusal.cause }, event);
}

export function requireDeletionOn({ enableDeletion }: Scope, target: Target, wording?: Wording): void {
  if (!enableDeletion)
    throw refused(target, { reason: 'Deletion by hand is off. The option enableDeletion allows it.' }, wording);
}
