import { z } from 'zod';
import { requireMessage } from '../access/mail.js';
import type { Scope } from '../archive/kernel.js';
import type { GoverningRule } from '../contracts/retention-records.js';
import { idField } from '../fields.js';
import { parseOptions } from '../parse-options.js';
import { isoTime } from '../time.js';
import { type EmailMetadata, traitsOf } from './conditions.js';
import { decideRetention, type Verdict } from './decide.js';
import { activePolicies, type Candidate, readDossier, rulesFor } from './facts.js';
import { tryPatterns } from './patterns.js';

/** Why a message is kept, and until when. */
export interface Retention {
  /** `expired` mail goes with the next retention run. */
  state: Verdict['state'];
  /** In words. */
  reason: string;
  /** When its period ends, holds aside. `null`: never, not before an event, or it cannot be told. */
  expiresAt: string | null;
  governingRule: GoverningRule | null;
  /** The active holds on it. */
  holds: { id: string; name: string }[];
}

/** What `retention.evaluate` gives: how long the policies would keep such a message, and which ones match. */
export interface Simulation {
  /** 0 if no policy matches, or one is in doubt: either way, the mail is kept. */
  appliedRetentionDays: number;
  actionOnExpiry: 'delete_permanently';
  matchingPolicyIds: string[];
  /** Only if a pattern runs away. */
  doubt?: string;
}

/** Checks what `retention.evaluate` takes. */
export const emailMetadataSchema = z.strictObject({
  sender: z.string().max(500),
  recipients: z.array(z.string().max(500)).max(500),
  subject: z.string().max(2000),
  attachmentTypes: z.array(z.string().max(50)).max(100),
  ingestionSourceId: idField.optional(),
});

export function reasonOf({ state, rule, expiresAt, obstacle }: Verdict): string {
  if (obstacle !== null) return obstacle;
  if (!rule) return 'No policy or label applies, so it is kept.';
  const governs = `The ${rule.type} ${JSON.stringify(rule.name)}`;
  if (expiresAt === null) return `${governs} keeps it until its event has happened.`;
  return `${governs} ${state === 'expired' ? 'kept' : 'keeps'} it until ${isoTime(expiresAt)}.`;
}

export function toRetention({ holds }: Candidate, verdict: Verdict): Retention {
  const { state, rule, expiresAt } = verdict;
  const named = holds.map(({ id, name }) => ({ id, name }));
  return { state, reason: reasonOf(verdict), expiresAt: isoTime(expiresAt), governingRule: rule, holds: named };
}

export async function explain(scope: Scope, emailId: string): Promise<Retention> {
  const dossier = await scope.read(async (repositories) =>
    readDossier(repositories, [await requireMessage(scope, repositories, emailId)]),
  );
  const [candidate] = dossier.candidates as [Candidate];
  return toRetention(candidate, decideRetention(candidate, await rulesFor(scope, dossier), scope.now()));
}

/** For a message that arrives now. */
export async function simulate(scope: Scope, metadata: EmailMetadata): Promise<Simulation> {
  const traits = traitsOf(parseOptions(emailMetadataSchema, metadata, 'email metadata'));
  const policies = await scope.read(activePolicies);
  const now = scope.now();
  const times = { sentAt: now, receivedAt: null, archivedAt: now };
  const facts = { times, traits, label: undefined, holds: [], events: [], untriedHolds: [], untriedEvents: [] };
  const { rule, obstacle } = decideRetention(
    facts,
    { policies, test: await tryPatterns(scope, policies, [traits]) },
    now,
  );
  return {
    appliedRetentionDays: rule?.retentionPeriodDays ?? 0,
    actionOnExpiry: 'delete_permanently',
    matchingPolicyIds: rule?.matchingPolicyIds ?? [],
    ...(obstacle !== null && { doubt: obstacle }),
  };
}
