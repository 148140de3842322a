import type { RunRecord } from '../contracts/records.js';
import type { ReportItemRecord } from '../contracts/retention-records.js';
import type { Verdict } from '../retention/decide.js';
import type { Candidate } from '../retention/facts.js';

export const LIFECYCLE_WORKER = 'system:lifecycle-worker';

export const NO_COUNTS = { evaluated: 0, expired: 0, held: 0, deleted: 0, vetoed: 0, errors: 0 };

export type Counts = typeof NO_COUNTS;

/** A retention run first writes its whole report, and then deletes what that lists. */
export type State = {
  dryRun: boolean;
  approvalThreshold?: number;
  /** `pruned`: its report is gone. */
  phase: 'evaluating' | 'evaluated' | 'deleting' | 'pruned';
  /** The last message that the phase has dealt with. */
  after: string | null;
};

export function stateOf({ state }: RunRecord): State {
  return state as State;
}

export function reportKey(runId: string, messageId: string): string {
  return (runId + messageId).replaceAll('-', '');
}

export function reportItem(
  runId: string,
  { message }: Candidate,
  verdict: Verdict,
  refusal?: string,
): ReportItemRecord {
  return {
    key: reportKey(runId, message.id),
    runId,
    messageId: message.id,
    sha256: message.sha256,
    outcome: refusal === undefined ? 'expired' : 'kept',
    governingRule: verdict.rule,
    expiresAt: verdict.expiresAt,
    reason: refusal ?? null,
  };
}
