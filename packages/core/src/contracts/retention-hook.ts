import type { Email } from '../messages/email.js';
import type { Retention } from '../retention/explain.js';
import type { Plugin } from './plugin.js';

/** Is asked before every deletion, about the messages that no hold protects. An error is a veto of them all. */
export interface RetentionHook extends Plugin {
  /** Names the messages that must stay. */
  beforeDelete(request: DeletionRequest): Promise<Veto[]>;
}

/** Tells a RetentionHook who is deleting: a caller by hand, a retention run, or `retention.erase`. */
export type DeletionReason = 'ManualDeletion' | 'RetentionExpiration' | 'Erasure';

/** The batch of messages that a RetentionHook is asked about before they are deleted. */
export interface DeletionRequest {
  tenantId: string;
  reason: DeletionReason;
  /** Nothing will be deleted, whatever the answer. */
  dryRun: boolean;
  /** Each with what the policies and its label say of it. */
  emails: readonly (Email & { retention: Retention })[];
}

/** A RetentionHook's refusal to let one message be deleted, and why. */
export interface Veto {
  emailId: string;
  reason: string;
}
