import type { Scope } from '../archive/kernel.js';
import type { MessageRecord } from '../contracts/records.js';
import type { Repositories } from '../contracts/store.js';
import { coverageOf } from '../links/coverage.js';
import { listAll } from '../paging.js';
import { type CompiledPolicy, compilePolicy, messageTraits } from './conditions.js';
import type { Facts, Rules } from './decide.js';
import { type Runaways, tryPatterns } from './patterns.js';
import { policiesByPriority } from './policies.js';

export interface Candidate extends Facts {
  message: MessageRecord;
}

/** Some messages with all that decides their lives, as of one transaction. */
export interface Dossier {
  candidates: Candidate[];
  policies: CompiledPolicy[];
}

export async function activePolicies(repositories: Repositories): Promise<CompiledPolicy[]> {
  return (await policiesByPriority(repositories)).filter(({ isActive }) => isActive).map(compilePolicy);
}

export async function readDossier(repositories: Repositories, messages: readonly MessageRecord[]): Promise<Dossier> {
  const byId = <T extends { id: string }>(records: T[]): Map<string, T> =>
    new Map(records.map((each) => [each.id, each]));
  const pick = <T>(known: Map<string, T>, ids: string[] = []): T[] => ids.flatMap((id) => known.get(id) ?? []);
  const coverage = await coverageOf(repositories, messages);
  const owners = [...new Set(coverage.flatMap(({ linked, untried }) => [...linked, ...untried]))];
  const holds = byId((await repositories.holds.get(owners)).filter(({ isActive }) => isActive));
  const events = byId(await repositories.retentionEvents.get(owners));
  const applied = await repositories.messageLabels.get(messages.map(({ id }) => id));
  const labels = byId(applied.length > 0 ? await listAll(repositories.labels) : []);
  const labelOf = new Map(applied.map(({ messageId, labelId }) => [messageId, labels.get(labelId)]));
  const candidates = messages.map((message, i) => ({
    message,
    times: message,
    traits: messageTraits(message),
    label: labelOf.get(message.id),
    holds: pick(holds, coverage[i]?.linked),
    events: pick(events, coverage[i]?.linked),
    untriedHolds: pick(holds, coverage[i]?.untried),
    untriedEvents: pick(events, coverage[i]?.untried),
  }));
  return { candidates, policies: await activePolicies(repositories) };
}

/** Outside a transaction, since patterns may take a while. */
export async function rulesFor(scope: Scope, { candidates, policies }: Dossier, runaways?: Runaways): Promise<Rules> {
  const traits = candidates.flatMap((candidate) => (candidate.label ? [] : candidate.traits));
  return { policies, test: await tryPatterns(scope, policies, traits, runaways) };
}
