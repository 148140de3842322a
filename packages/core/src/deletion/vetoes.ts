import type { Scope } from '../archive/kernel.js';
import type { DeletionRequest, RetentionHook } from '../contracts/retention-hook.js';
import { messageOf } from '../errors.js';
import { toEmail } from '../messages/email.js';
import type { Verdict } from '../retention/decide.js';
import { toRetention } from '../retention/explain.js';
import type { Candidate } from '../retention/facts.js';
import { untilAborted } from '../streams.js';
import { cleanText } from '../text.js';
import type { Refusal } from './refusal.js';

export interface Judged {
  candidate: Candidate;
  verdict: Verdict;
}

type Question = Pick<DeletionRequest, 'reason' | 'dryRun'>;

/** A hook that fails this often for one batch is taken to be down, and the rest of the batch stays unasked. */
const MAX_FAILURES = 40;

/** Asks every RetentionHook. Gives each message's first refusal. */
export async function askHooks(scope: Scope, question: Question, judged: readonly Judged[]): Promise<Refusal[]> {
  const refusals = new Map<string, Refusal>();
  for (const hook of judged.length > 0 ? scope.retentionHooks : []) {
    for (const refusal of await askHook(scope, hook, question, judged, { failures: 0 })) {
      if (!refusals.has(refusal.id))
        refusals.set(refusal.id, { ...refusal, reason: cleanText(refusal.reason.slice(0, 2000)) });
    }
  }
  return [...refusals.values()];
}

/** After an error it asks about each half, so that one message cannot keep all that share its batch for ever. */
async function askHook(
  scope: Scope,
  hook: RetentionHook,
  question: Question,
  judged: readonly Judged[],
  tally: { failures: number; cause?: unknown },
): Promise<Refusal[]> {
  const { tenantId, signal } = scope;
  const ids = new Set(judged.map(({ candidate }) => candidate.message.id));
  if (tally.failures < MAX_FAILURES) {
    const emails = judged.map(({ candidate, verdict }) => ({
      ...toEmail(candidate.message, false),
      retention: toRetention(candidate, structuredClone(verdict)),
    }));
    try {
      const vetoes = await untilAborted(signal, async () => hook.beforeDelete({ tenantId, ...question, emails }));
      return vetoes.map(({ emailId, reason }) => {
        if (!ids.has(emailId)) throw new TypeError('it gave a veto for a message that it was not asked about');
        return { id: emailId, kind: 'veto', reason: `${hook.name} refused the deletion: ${reason}` };
      });
    } catch (cause) {
      signal.throwIfAborted();
      Object.assign(tally, { failures: tally.failures + 1, cause });
    }
    if (judged.length > 1) {
      const first = await askHook(scope, hook, question, judged.slice(0, judged.length / 2), tally);
      return [...first, ...(await askHook(scope, hook, question, judged.slice(judged.length / 2), tally))];
    }
  }
  const reason = `${hook.name} failed, so the message stays: ${messageOf(tally.cause)}`;
  return [...ids].map((id) => ({ id, kind: 'error', reason, cause: tally.cause }));
}
