import type { MessageRecord } from '../contracts/records.js';
import type { GoverningRule, HoldRecord, LabelRecord, RetentionEventRecord } from '../contracts/retention-records.js';
import { DAY_MS, LAST_TIME } from '../time.js';
import type { CompiledPolicy, PatternTest, Traits } from './conditions.js';

/** All that decides a message's life, besides the policies. */
export interface Facts {
  times: Pick<MessageRecord, 'sentAt' | 'receivedAt' | 'archivedAt'>;
  traits: Traits;
  label: LabelRecord | undefined;
  /** Active ones only. */
  holds: HoldRecord[];
  events: RetentionEventRecord[];
  /** Their queries have yet to be tried on it. */
  untriedHolds: HoldRecord[];
  untriedEvents: RetentionEventRecord[];
}

export interface Rules {
  /** The active ones, by priority. */
  policies: readonly CompiledPolicy[];
  test: PatternTest;
}

export interface Verdict {
  /** Only `expired` mail is deleted by retention. */
  state: 'held' | 'in_doubt' | 'kept' | 'expired';
  /** What would govern it without holds. `null` if nothing does, or that is in doubt. */
  rule: GoverningRule | null;
  /** `null`: no end is known. */
  expiresAt: number | null;
  /** Why it is held or in doubt. */
  obstacle: string | null;
}

/** The simulator, the explanation and every deletion ask this one function. */
export function decideRetention(facts: Facts, rules: Rules, now: number): Verdict {
  const verdict = decidePeriod(facts, rules, now);
  const obstacle = holdObstacle(facts);
  if (facts.holds.length > 0) return { ...verdict, state: 'held', obstacle };
  return obstacle !== null && verdict.state === 'expired' ? { ...verdict, state: 'in_doubt', obstacle } : verdict;
}

/** Why no path may delete the message, if there is a reason. */
export function holdObstacle({ holds: [hold], untriedHolds: [untried] }: Facts): string | null {
  if (hold) return `It is under the legal hold ${JSON.stringify(hold.name)}.`;
  return untried
    ? `The legal hold ${JSON.stringify(untried.name)} may cover it: its query has yet to be tried on it.`
    : null;
}

/** The verdict if there were no holds. */
export function decidePeriod(facts: Facts, { policies, test }: Rules, now: number): Verdict {
  const { label, traits } = facts;
  if (label) return verdictOf('label', label, sendingTime(facts) + label.retentionPeriodDays * DAY_MS, [], now);

  const matching: string[] = [];
  let longest: { policy: CompiledPolicy; end: number } | undefined;
  for (const policy of policies) {
    const isMatch = policy.matches(traits, test);
    if (isMatch === false) continue;
    const start = startOf(policy, facts);
    if (isMatch === undefined || start === undefined)
      return inDoubt(policy, isMatch === undefined ? traits : undefined);
    matching.push(policy.id);
    const end = start + policy.retentionPeriodDays * DAY_MS;
    const isLonger = end === longest?.end && policy.retentionPeriodDays > longest.policy.retentionPeriodDays;
    if (!longest || end > longest.end || isLonger) longest = { policy, end };
  }
  if (longest) return verdictOf('policy', longest.policy, longest.end, matching, now);
  return { state: 'kept', rule: null, expiresAt: null, obstacle: null };
}

/** The later of the two, so that a sender cannot backdate mail out of the archive. */
function sendingTime({ times: { sentAt, receivedAt } }: Facts): number {
  return Math.max(sentAt, receivedAt ?? sentAt);
}

/** Infinity until the policy's event has happened; nothing while that cannot be told. */
function startOf({ ageFrom }: CompiledPolicy, facts: Facts): number | undefined {
  if (ageFrom === 'sentAt') return sendingTime(facts);
  if (ageFrom === 'archivedAt') return facts.times.archivedAt;
  const isMeant = ({ eventType }: RetentionEventRecord): boolean =>
    eventType.toLowerCase() === ageFrom.event.toLowerCase();
  if (facts.untriedEvents.some(isMeant)) return undefined;
  // Its query knows only the Date, which the sender chooses.
  const known = Math.min(facts.times.archivedAt, sendingTime(facts));
  const times = facts.events
    .filter((event) => isMeant(event) && known <= event.createdAt)
    .map(({ eventTimestamp }) => eventTimestamp);
  return times.length > 0 ? Math.max(...times) : Infinity;
}

function verdictOf(
  type: GoverningRule['type'],
  { id, name, retentionPeriodDays }: Pick<LabelRecord, 'id' | 'name' | 'retentionPeriodDays'>,
  end: number,
  matchingPolicyIds: string[],
  now: number,
): Verdict {
  const rule = { type, id, name, retentionPeriodDays, matchingPolicyIds };
  return {
    state: now > end ? 'expired' : 'kept',
    rule,
    expiresAt: end === Infinity ? null : Math.min(end, LAST_TIME),
    obstacle: null,
  };
}

/** Losing a long policy's match would let a shorter one delete the mail. */
function inDoubt({ name }: CompiledPolicy, unmatched: Traits | undefined): Verdict {
  const cause = !unmatched
    ? 'the query of an event has yet to be tried on it'
    : unmatched.values
      ? 'a pattern gave no answer in time'
      : 'the message could not be parsed';
  return {
    state: 'in_doubt',
    rule: null,
    expiresAt: null,
    obstacle: `The policy ${JSON.stringify(name)} may keep it: ${cause}.`,
  };
}
