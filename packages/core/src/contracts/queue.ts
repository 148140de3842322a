import type { Plugin } from './plugin.js';

/** Runs and schedules jobs. A job only says where to look: what remains to be done is in the Store. */
export interface Queue extends Plugin {
  /** A job equal to one that is still waiting may be dropped. */
  enqueue(job: Job): Promise<void>;
  /** Enqueues the job on a cron pattern, in UTC. Scheduling an equal job again replaces its pattern. */
  schedule(job: Job, cron: string): Promise<void>;
  unschedule(job: Job): Promise<void>;
  /** Runs jobs in this process from now on. `onError` hears of the queue's own trouble. `close` aborts the signal and waits. */
  work(handler: JobHandler, onError: (error: unknown) => void): Promise<void>;
}

/** What a Queue carries: only names and ids, since what remains to be done is in the Store. */
export interface Job {
  name: string;
  tenantId?: string;
  targetId?: string;
}

/** Reports its own errors, and does not reject. */
export type JobHandler = (job: Job, signal: AbortSignal) => Promise<void>;
