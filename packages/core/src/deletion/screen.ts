import type { Scope } from '../archive/kernel.js';
import type { MessageRecord } from '../contracts/records.js';
import type { DeletionReason } from '../contracts/retention-hook.js';
import { decideRetention, holdObstacle, type Rules, type Verdict } from '../retention/decide.js';
import { type Candidate, type Dossier, rulesFor } from '../retention/facts.js';
import type { Runaways } from '../retention/patterns.js';
import type { Refusal } from './refusal.js';
import { askHooks, type Judged } from './vetoes.js';

/** On what ground messages are deleted. A hold stops every ground. */
export interface Ground {
  reason: DeletionReason;
  /** Why this ground does not reach the message, if it does not. It is asked again inside the deleting transaction. */
  objection?(verdict: Verdict, message: MessageRecord): string | null;
  /** More for the message's audit entry. */
  details?(verdict: Verdict): object;
  runaways?: Runaways;
}

interface Screened {
  allowed: Judged[];
  refusals: Refusal[];
}

export function judge(candidates: readonly Candidate[], rules: Rules, ground: Ground, now: number): Screened {
  const screened: Screened = { allowed: [], refusals: [] };
  for (const candidate of candidates) {
    const verdict = decideRetention(candidate, rules, now);
    const obstacle = holdObstacle(candidate);
    const reason = obstacle ?? ground.objection?.(verdict, candidate.message) ?? null;
    const kind =
      verdict.state === 'held' ? 'hold' : obstacle !== null || verdict.state === 'in_doubt' ? 'doubt' : 'rule';
    if (reason === null) screened.allowed.push({ candidate, verdict });
    else screened.refusals.push({ id: candidate.message.id, kind, reason });
  }
  return screened;
}

/** Asks the holds, the ground and then the hooks, outside any transaction. */
export async function screen(
  scope: Scope,
  dossier: Dossier,
  ground: Ground,
  { dryRun = false } = {},
): Promise<Screened & { rules: Rules }> {
  const rules = await rulesFor(scope, dossier, ground.runaways);
  const { allowed, refusals } = judge(dossier.candidates, rules, ground, scope.now());
  const vetoes = await askHooks(scope, { reason: ground.reason, dryRun }, allowed);
  const vetoed = new Set(vetoes.map(({ id }) => id));
  return {
    rules,
    allowed: allowed.filter(({ candidate }) => !vetoed.has(candidate.message.id)),
    refusals: [...refusals, ...vetoes],
  };
}
