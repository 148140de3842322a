import type { Readable } from 'node:stream';
import type { Method } from '../archive/method.js';
import type { TaskOptions } from '../archive/progress.js';
import { type ErasureRequest, type ErasureResult, erase } from '../deletion/erasure.js';
import {
  approveRun,
  cancelRun,
  listRetentionRuns,
  type RetentionRunOptions,
  runRetention,
  startRetention,
} from '../enforcement/enforce.js';
import { type RetentionReport, readReport, streamReport } from '../enforcement/read-report.js';
import type { Page, PageOptions } from '../paging.js';
import type { RetentionRun } from '../runs/run.js';
import type { EmailMetadata } from './conditions.js';
import { eventsApi, type RetentionEvents } from './events.js';
import { explain, type Retention, type Simulation, simulate } from './explain.js';
import { type Labels, labelsApi } from './labels.js';
import { policiesApi, type RetentionPolicies } from './policies.js';

/** What is not about one message needs `manage:all`. */
export interface RetentionApi {
  readonly policies: RetentionPolicies;
  readonly labels: Labels;
  readonly events: RetentionEvents;
  /** What the policies would say of such a message. It changes nothing. */
  evaluate(emailMetadata: EmailMetadata): Promise<Simulation>;
  /** Why this message is kept, and until when. */
  explain(emailId: string): Promise<Retention>;
  /** Deletes what has expired, whether `enableDeletion` is set or not. Resolves when the run has ended or awaits approval. */
  run(options?: RetentionRunOptions): Promise<RetentionRun>;
  /** The same in the background, where it survives the loss of its worker. Follow it with `runs.get`. */
  start(options?: Pick<RetentionRunOptions, 'dryRun' | 'approvalThreshold'>): Promise<RetentionRun>;
  /** Newest first. */
  runs(options?: PageOptions): Promise<Page<RetentionRun>>;
  /** Lets a run delete what its report lists, as far as that is still expired. Without `wait`, in the background. */
  approve(runId: string, options?: TaskOptions<RetentionRun> & { wait?: boolean }): Promise<RetentionRun>;
  /** Ends a run that is under way or awaits approval. */
  cancel(runId: string): Promise<RetentionRun>;
  /** Whole, or `CONFLICT`. It is kept for 90 days. */
  report(runId: string): Promise<RetentionReport>;
  /** The same without holding it in memory. */
  reportStream(runId: string, format?: 'json' | 'csv'): Promise<Readable>;
  /** Deletes one person's mail, as far as no hold, policy, label or hook keeps it. Needs `enableDeletion`. */
  erase(request: ErasureRequest): Promise<ErasureResult>;
}

export function retentionApi(method: Method): RetentionApi {
  return {
    policies: policiesApi(method),
    labels: labelsApi(method),
    events: eventsApi(method),
    evaluate: method('evaluate the policies', 'manage:all', simulate),
    explain: method('explain why the message is kept', 'read:archive', explain),
    run: method('run retention', 'manage:all', runRetention),
    start: method('start a retention run', 'manage:all', startRetention),
    runs: method('list the retention runs', 'manage:all', listRetentionRuns),
    approve: method('approve the run', 'manage:all', approveRun),
    cancel: method('cancel the run', 'manage:all', cancelRun),
    report: method('read the report', 'manage:all', readReport),
    reportStream: method('read the report', 'manage:all', streamReport),
    erase: method('erase the mail', 'manage:all', erase),
  };
}
