import type { Method } from '../archive/method.js';
import { type IndexHealth, type SourceStats, sourceIndexHealth, sourceStats } from '../dashboard/statistics.js';
import type { Page, PageOptions } from '../paging.js';
import type { ReindexRun, Run } from '../runs/run.js';
import { cancelSource } from './cancel.js';
import { beginConsent, finishConsent } from './consent.js';
import { listRuns, listSkipped, type SkippedItem, type SkippedOptions } from './history.js';
import { listProviders, type Provider } from './providers.js';
import { startReindex } from './reindex.js';
import type { Source } from './source.js';
import {
  createSource,
  deleteSource,
  getSource,
  listSources,
  type NewSource,
  type SourceChanges,
  updateSource,
} from './sources.js';
import { enqueueSync, type SyncOptions, startSync, syncSource } from './sync.js';

/** `archive.sources`: the accounts and files that mail is read from, and the runs that read them. */
export interface Sources {
  /** The installed connectors. */
  providers(): Promise<Provider[]>;
  /** Tests the connection, and fetches nothing unless `start` asks for a first run. */
  create(source: NewSource, options?: { start?: boolean }): Promise<Source>;
  get(id: string): Promise<Source>;
  list(): Promise<Source[]>;
  update(id: string, changes: SourceChanges): Promise<Source>;
  /** Refused with `CONFLICT` while the source has mail or is being read. */
  delete(id: string): Promise<void>;
  /**
   * Archives what the source has, from where the last run stopped. An item or a mailbox that fails is counted, and
   * the run goes on. Rejects when the source cannot be listed, the archive cannot be written, or the signal aborts.
   */
  sync(id: string, options?: SyncOptions): Promise<Run>;
  /** Hands a run to background work, in any process that has called `start`. It survives the loss of its worker. */
  enqueue(id: string, options?: Pick<SyncOptions, 'providerConfig'>): Promise<Run>;
  /** As `enqueue`, but an archive with the default queue works on the run even if background work is not started. */
  start(id: string, options?: Pick<SyncOptions, 'providerConfig'>): Promise<Run>;
  /** For a source that signs in with one account's OAuth: gives the provider's page, to which the account's owner is sent. */
  beginConsent(id: string, options: { redirectUri: string }): Promise<{ url: string }>;
  /** Takes what the provider has added to `redirectUri`, within 30 minutes and from the same actor. Stores the token, encrypted. */
  finishConsent(id: string, answer: { code: string; state: string }): Promise<Source>;
  /** Ends its runs, in whichever process. What they have archived stays. `CONFLICT` if there is none. */
  cancel(id: string): Promise<Source>;
  /** Starts a run that parses and indexes its mail again. */
  reindex(id: string): Promise<ReindexRun>;
  /** Its readings, newest first. */
  runs(id: string, options?: PageOptions): Promise<Page<Run>>;
  /** The items that were excluded or failed, and have not been archived since. */
  skipped(id: string, options?: SkippedOptions): Promise<Page<SkippedItem>>;
  stats(id: string): Promise<SourceStats>;
  indexHealth(id: string): Promise<IndexHealth>;
}

export function sourcesApi(method: Method): Sources {
  return {
    providers: method('list the providers', 'create:ingestion', listProviders),
    create: method('create the source', 'create:ingestion', createSource),
    get: method('read the source', 'read:ingestion', getSource),
    list: method('list the sources', 'read:ingestion', listSources),
    update: method('update the source', 'update:ingestion', updateSource),
    delete: method('delete the source', 'delete:ingestion', deleteSource),
    sync: method('archive from the source', 'sync:ingestion', syncSource),
    enqueue: method('queue a run', 'sync:ingestion', enqueueSync),
    start: method('start a run', 'sync:ingestion', startSync),
    beginConsent: method('begin the consent', 'update:ingestion', beginConsent),
    finishConsent: method('complete the consent', 'update:ingestion', finishConsent),
    cancel: method('cancel the runs', 'sync:ingestion', cancelSource),
    reindex: method('reindex the source', 'sync:ingestion', startReindex),
    runs: method('list the runs', 'read:ingestion', listRuns),
    skipped: method('list the skipped items', 'read:ingestion', listSkipped),
    stats: method('count the mail of the source', 'read:ingestion', sourceStats),
    indexHealth: method('check the index of the source', 'read:ingestion', sourceIndexHealth),
  };
}
