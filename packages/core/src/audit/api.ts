import type { Readable } from 'node:stream';
import type { Method } from '../archive/method.js';
import type { Page, PageOptions } from '../paging.js';
import { deliverNow } from '../sinks/deliver.js';
import { type VerifyChainOptions, verifyChain } from '../verify/audit.js';
import type { ChainVerification } from './chain-checker.js';
import { type Checkpoint, getCheckpoint } from './checkpoint.js';
import type { AuditEntry } from './entry.js';
import { type ActorErasure, type ActorErasureResult, eraseActor } from './erase.js';
import { type AuditExportOptions, exportAudit } from './export.js';
import { type AuditPolicies, auditPoliciesApi } from './policies.js';
import {
  type AuditFilters,
  type AuditListOptions,
  type AuditStatistics,
  type EntityChange,
  entityHistory,
  getEntry,
  listEntries,
  statistics,
} from './query.js';
import { type HostEvent, recordHostEvent } from './record.js';

/** `archive.audit`: the tenant's hash-chained log of who did what. */
export interface Audit {
  /** Leaves archived entries out, unless `archived` asks for them. So does `statistics`. */
  list(options?: AuditListOptions): Promise<Page<AuditEntry>>;
  get(id: number): Promise<AuditEntry>;
  statistics(filters?: AuditFilters): Promise<AuditStatistics>;
  /** How one entity was created, changed and deleted, field by field and oldest first. */
  history(entity: { targetType: string; targetId: string } & PageOptions): Promise<Page<EntityChange>>;
  /** Oldest first, archived entries too. As unfiltered `json` or `jsonl`, it ends with a checkpoint and verifies offline. */
  export(options: AuditExportOptions): Promise<Readable>;
  /** Checks every entry, and the hashes of the messages that they commit to. */
  verify(options?: VerifyChainOptions): Promise<ChainVerification>;
  /** The signed head of the chain. Needs `secret`. */
  checkpoint(): Promise<Checkpoint>;
  /** Adds an event of the host's. It needs no permission, so never hand a user's input to it unchecked. */
  record(event: HostEvent): Promise<AuditEntry>;
  /** Brings every sink up to date, for a host that does not start background work. Rejects if one fails. */
  deliver(options?: { signal?: AbortSignal }): Promise<void>;
  readonly policies: AuditPolicies;
  /** Erases one actor's personal fields. The chain still verifies. */
  erase(request: ActorErasure): Promise<ActorErasureResult>;
}

export function auditApi(method: Method): Audit {
  return {
    list: method('list the audit entries', 'read:audit', listEntries),
    get: method('read the audit entry', 'read:audit', getEntry),
    statistics: method('count the audit entries', 'read:audit', statistics),
    history: method('read the history', 'read:audit', entityHistory),
    export: method('export the audit entries', 'read:audit', exportAudit),
    verify: method('verify the audit chain', 'read:audit', verifyChain),
    checkpoint: method('sign a checkpoint', 'read:audit', getCheckpoint),
    record: method('record the event', null, recordHostEvent),
    deliver: method('deliver the audit entries', 'manage:all', deliverNow),
    policies: auditPoliciesApi(method),
    erase: method('erase the actor', 'manage:all', eraseActor),
  };
}
