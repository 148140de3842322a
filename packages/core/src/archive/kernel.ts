import type { Origin } from '../access/actor.js';
import type { AuditOptions } from '../audit/options.js';
import type { WaitingEvent } from '../audit/shared.js';
import type { BlobStore } from '../contracts/blob-store.js';
import type { Connector } from '../contracts/connector.js';
import type { Extractor } from '../contracts/extractor.js';
import type { StoragePlugin } from '../contracts/plugin.js';
import type { Actor, Permissions, Policy } from '../contracts/policy.js';
import type { Job, Queue } from '../contracts/queue.js';
import type { RetentionHook } from '../contracts/retention-hook.js';
import type { Search } from '../contracts/search.js';
import type { SemanticSearch } from '../contracts/semantic-search.js';
import type { Sink } from '../contracts/sink.js';
import type { Repositories, Store } from '../contracts/store.js';
import type { FileTexts } from '../extraction/texts.js';
import { EVERYTHING } from '../filter/filter.js';
import type { Waiting } from '../ingest/direct.js';
import type { Keyring } from '../keys/keyring.js';
import type { ReachOptions } from '../reach/reach.js';
import type { UploadFolder } from '../uploads/folder.js';
import type { WorkerPool } from '../workers/pool.js';
import type { Events } from './events.js';
import type { Lifecycle } from './lifecycle.js';
import type { Limits } from './limits.js';
import type { Telemetry } from './telemetry.js';

/** The parts of one archive. */
export interface Kernel {
  store: Store;
  /** Both tiers. */
  blobs: BlobStore;
  search: Search;
  semantic: SemanticSearch | undefined;
  queue: Queue;
  /** By provider name. */
  connectors: ReadonlyMap<string, Connector>;
  extractors: readonly Extractor[];
  fileTexts: FileTexts;
  policy: Policy;
  reach: Required<ReachOptions>;
  audit: Required<AuditOptions>;
  sinks: readonly Sink[];
  loginMs: number;
  uploads: UploadFolder;
  retentionHooks: readonly RetentionHook[];
  enableDeletion: boolean;
  retention: { cron: string | null; approvalThreshold?: number };
  /** The plugins that have files to wipe after a deletion. */
  scrubbers: readonly StoragePlugin[];
  keys: Keyring;
  tierAfterDays: number | undefined;
  leaseMs: number;
  maintenanceCron: string;
  staleAfterMs: number;
  limits: Limits;
  now(): number;
  workers: WorkerPool;
  events: Events;
  telemetry: Telemetry;
  lifecycle: Lifecycle;
  /** Tokens of leases that this archive could not give back. It need not wait for them to end. */
  unreturnedLeases: Set<string>;
  /** The calls of `ingest` that wait for a commit, by tenant, source and caller. */
  ingestLines: Map<string, Waiting[]>;
  /** The reads and denials that wait for their audit entry, by tenant. */
  auditLines: Map<string, WaitingEvent[]>;
  /** `runHere` is there as long as nothing takes jobs from the default queue. */
  background: { runHere?(job: Job): void; hasPurged?: boolean; spareEngineUntil?: number };
}

/** One call's view of the kernel: for whom, on which tenant, and until when. */
export interface Scope extends Kernel {
  tenantId: string;
  /** As the audit chain names it. */
  actor: string;
  /** Absent for the host and for background work. */
  caller?: Actor;
  permissions: Permissions;
  origin: Origin;
  /** Aborts when the caller gives up or the archive closes. */
  signal: AbortSignal;
  read<T>(work: (repositories: Repositories) => Promise<T>): Promise<T>;
  write<T>(work: (repositories: Repositories) => Promise<T>): Promise<T>;
}

/** Holds the settings of the archive as a whole. No host can name it. */
export const SYSTEM_TENANT = '';

export async function tenantIds(store: Store): Promise<string[]> {
  return (await store.tenants()).filter((id) => id !== SYSTEM_TENANT);
}

const ALL_PERMISSIONS: Permissions = { can: () => true, filter: () => EVERYTHING };

export function scopeOf(kernel: Kernel, tenantId: string, actor: string, signal: AbortSignal): Scope {
  return {
    ...kernel,
    tenantId,
    actor,
    permissions: ALL_PERMISSIONS,
    origin: {},
    signal,
    read: (work) => kernel.store.read(tenantId, work),
    write: (work) => kernel.store.write(tenantId, work),
  };
}
