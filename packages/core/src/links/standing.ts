import { randomUUID } from 'node:crypto';
import type { Scope } from '../archive/kernel.js';
import { appendAudit } from '../audit/chain.js';
import type { StandingQueryRecord } from '../contracts/retention-records.js';
import type { Query, SearchDocument } from '../contracts/search.js';
import type { Repositories } from '../contracts/store.js';
import { EVERYTHING } from '../filter/filter.js';
import { addCustodians, type HoldChange } from '../holds/hold.js';
import { threadsIn, withMergedThreads } from '../ingest/threads.js';
import { listAll } from '../paging.js';
import { judgeQuery } from '../search/judge.js';
import { parseQuery } from '../search/parse-query.js';
import { join, leavesOf, readsAttachments, withSourceIds } from '../search/query.js';
import { addLinks, type Linkable } from './links.js';

export interface Standing extends StandingQueryRecord {
  query: Query;
}

/** A query that was accepted once stays in force, whatever the limits are later. */
const NO_LIMITS = { maxQueryLength: Infinity, maxQueryDepth: Infinity };

/** Compiled anew each time, so that they follow the rules by which the mail's terms are made. */
export async function standingQueries(repositories: Repositories): Promise<Standing[]> {
  const records = (await listAll(repositories.standingQueries)).filter(({ isActive }) => isActive);
  const present = records.length > 0 ? await listAll(repositories.sources) : [];
  const all: Standing[] = [];
  for (const record of records) {
    const { scope, sources, until } = record;
    const before = (field: 'sentAt' | 'archivedAt'): Query => ({ op: 'lte', field, value: until ?? 0 });
    const parts: (Query | undefined)[] = [
      withSourceIds(parseQuery(scope.query ?? '', NO_LIMITS), [...sources, ...present]),
      scope.mailboxes && { op: 'in', field: 'userEmail', values: scope.mailboxes },
      until === null ? undefined : { op: 'or', of: [before('sentAt'), before('archivedAt')] },
    ];
    const query = join('and', parts) ?? EVERYTHING;
    // Any sender can join two threads, which must not bring more mail under an event.
    all.push({ ...record, query: record.kind === 'hold' ? await withMergedThreads(repositories, query) : query });
  }
  return all;
}

/** A hold on a thread that was merged has the other thread's older mail to link. */
export async function widenThreadHolds(repositories: Repositories, threadIds: ReadonlySet<string>): Promise<void> {
  if (threadIds.size > 0) await restartHolds(repositories, (query) => threadsIn(query).some((id) => threadIds.has(id)));
}

/** A hold that names a source has the older mail to link of one that has just been given that name. */
export function widenSourceHolds(repositories: Repositories, sourceId: string): Promise<void> {
  return restartHolds(repositories, (query) =>
    leavesOf(query).some(
      (leaf) => leaf.op === 'in' && leaf.field === 'ingestionSourceId' && leaf.values.includes(sourceId),
    ),
  );
}

async function restartHolds(repositories: Repositories, isMeant: (query: Query) => boolean): Promise<void> {
  for (const { ownerId, kind, query } of await standingQueries(repositories))
    if (kind === 'hold' && isMeant(query)) await switchStandingQuery(repositories, ownerId, true);
}

/** From this commit on, new mail is linked as it arrives, and older mail is in doubt until `linkOlderMail` is done. */
export async function addStandingQuery(
  scope: Scope,
  repositories: Repositories,
  fields: Omit<StandingQueryRecord, 'isActive' | 'sources' | 'pendingToken'>,
): Promise<void> {
  const named = leavesOf(parseQuery(fields.scope.query ?? '', scope.limits)).flatMap((leaf) =>
    leaf.op === 'eq' && leaf.field === 'ingestionSourceId' ? leaf.value : [],
  );
  const sources = (await listAll(repositories.sources)).flatMap(({ id, name }) =>
    named.includes(name) ? { id, name } : [],
  );
  await repositories.standingQueries.put([{ ...fields, sources, isActive: true, pendingToken: randomUUID() }]);
}

/** One that is switched on again has missed mail, and starts over. */
export async function switchStandingQuery(
  { standingQueries }: Repositories,
  ownerId: string,
  isActive: boolean,
): Promise<void> {
  const records = await standingQueries.get([ownerId]);
  await standingQueries.put(
    records.map((record) => ({ ...record, isActive, pendingToken: isActive ? randomUUID() : null })),
  );
}

/**
 * Call it in the transaction that stores or changes the messages, and announce the changes after its commit.
 * `unfinished` lack some text of their attachments, and come again once they have it.
 */
export async function linkArrivals(
  scope: Scope,
  repositories: Repositories,
  documents: readonly SearchDocument[],
  unfinished: ReadonlySet<string>,
): Promise<HoldChange[]> {
  const changes: HoldChange[] = [];
  for (const standing of documents.length > 0 ? await standingQueries(repositories) : []) {
    // Holding too much is safe. An event that starts a period too early is not.
    const mustWait = standing.kind !== 'hold' && readsAttachments(standing.query);
    const matches = documents.filter(
      (document) => !(mustWait && unfinished.has(document.id)) && judgeQuery(standing.query, document),
    );
    changes.push(...(await linkMatches(scope, repositories, standing, matches)));
  }
  return changes;
}

/** Gives a change only if a hold has reached a new mailbox, since most arrivals tell its custodians nothing new. */
export async function linkMatches(
  scope: Scope,
  repositories: Repositories,
  { ownerId, kind }: StandingQueryRecord,
  matches: readonly Linkable[],
): Promise<HoldChange[]> {
  const { added } = await addLinks(scope, repositories, ownerId, matches, { isAskedFor: false });
  if (added.length === 0) return [];
  const details = {
    action: 'LinkByQuery',
    emailsLinked: added.length,
    messages: added.map(({ messageId }) => messageId),
  };
  await appendAudit(scope, repositories, [
    { actionType: 'UPDATE', targetType: kind === 'hold' ? 'LegalHold' : 'SystemEvent', targetId: ownerId, details },
  ]);
  const [hold] = kind === 'hold' ? await repositories.holds.get([ownerId]) : [];
  const change = hold && (await addCustodians(repositories, hold, added));
  return change && change.newMailboxes.length > 0 ? [change] : [];
}
