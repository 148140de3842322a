import type { Email } from '../messages/email.js';
import type { Plugin } from './plugin.js';

/** Is asked before every deletion. An error is a veto of the whole request. */
export interface RetentionHook extends Plugin {
  /** Names the messages that must stay. */
  beforeDelete(request: DeletionRequest): Promise<Veto[]>;
}

export interface DeletionRequest {
  tenantId: string;
  reason: 'ManualDeletion' | 'RetentionExpiration' | 'Erasure';
  emails: readonly Email[];
}

export interface Veto {
  emailId: string;
  reason: string;
}
