import type { MessageRecord } from '../contracts/records.js';
import type { Repositories } from '../contracts/store.js';
import { EVERYTHING } from '../filter/filter.js';
import { listAll } from '../paging.js';
import { filterFields } from '../search/document.js';
import { judgeQuery } from '../search/judge.js';
import { readsAttachments } from '../search/query.js';
import { standingQueries } from './standing.js';

/** The ids of the holds and events that cover a message, and of those whose query has yet to be tried on it. */
interface Coverage {
  linked: string[];
  untried: string[];
}

/** One for each message, in order. */
export async function coverageOf(repositories: Repositories, messages: readonly MessageRecord[]): Promise<Coverage[]> {
  const messageId = messages.map(({ id }) => id);
  const standing = await standingQueries(repositories);
  const waiting = new Set(
    (await repositories.backlog.get(standing.length > 0 ? messageId : [])).map((each) => each.messageId),
  );
  const where = { messageId, pendingIn: EVERYTHING };
  const unextracted = new Set(
    (standing.length > 0 ? await listAll(repositories.fileUses, where) : []).map((use) => use.messageId),
  );
  const links = new Map<string, Map<string, boolean>>();
  for (const link of await listAll(repositories.links, { messageId })) {
    links.set(link.messageId, (links.get(link.messageId) ?? new Map()).set(link.ownerId, !link.isReleased));
  }
  return messages.map((message) => {
    const own = links.get(message.id);
    const untried = standing.filter(
      ({ ownerId, pendingToken, query }) =>
        (pendingToken !== null ||
          waiting.has(message.id) ||
          (unextracted.has(message.id) && readsAttachments(query))) &&
        !own?.has(ownerId) &&
        judgeQuery(query, filterFields(message)) !== false,
    );
    const linked = [...(own ?? [])].flatMap(([ownerId, isInForce]) => (isInForce ? ownerId : []));
    return { linked, untried: untried.map(({ ownerId }) => ownerId) };
  });
}
