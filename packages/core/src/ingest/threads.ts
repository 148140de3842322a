import type { MessageRecord } from '../contracts/records.js';
import type { Query } from '../contracts/search.js';
import type { Repositories } from '../contracts/store.js';
import { keyOf } from '../hash.js';
import { listAll } from '../paging.js';
import { leavesOf, mapLeaves } from '../search/query.js';

interface ThreadMember {
  /** Its present thread; for a new message, its own id. */
  threadId: string;
  isNew: boolean;
  threadKeys: readonly string[];
}

interface Threading {
  /** The thread that a member's `threadId` has become. */
  resolve(threadId: string): string;
  /** Stored messages that changed thread. They are written, and in the index backlog. */
  moved: MessageRecord[];
}

/**
 * Messages that share any Message-ID, as their own or in References or In-Reply-To, are one thread, in whatever order
 * they arrive. When a message joins two threads, the older id stays.
 */
export async function linkThreads(repositories: Repositories, members: readonly ThreadMember[]): Promise<Threading> {
  const { threadLinks, messages, backlog } = repositories;
  const stored = await threadLinks.get([...new Set(members.flatMap(({ threadKeys }) => threadKeys))]);
  const links = new Map(stored.map(({ key, threadId }) => [key, threadId]));
  const known = new Set([...links.values(), ...members.flatMap((member) => (member.isNew ? [] : member.threadId))]);
  const successors = await followMerges(repositories, known);
  const resolve = (threadId: string): string => {
    let id = threadId;
    for (let next = successors.get(id); next; next = successors.get(id)) id = next;
    return id;
  };

  const added = new Map<string, string>();
  const mergedAway: string[] = [];
  for (const { threadId, threadKeys } of members) {
    const ids = new Set(
      [threadId, ...threadKeys.flatMap((key) => links.get(key) ?? added.get(key) ?? [])].map(resolve),
    );
    const [oldest = threadId, ...others] = [...ids].sort();
    for (const other of others) {
      successors.set(other, oldest);
      if (known.has(other)) mergedAway.push(other);
    }
    for (const key of threadKeys) if (!links.has(key)) added.set(key, oldest);
  }
  for (const id of mergedAway) added.set(mergeKey(id), id);
  await threadLinks.put([...added].map(([key, threadId]) => ({ key, threadId: resolve(threadId) })));

  const moved: MessageRecord[] = [];
  if (mergedAway.length > 0) {
    const where = { op: 'in', field: 'threadId', values: mergedAway } as const;
    for (const message of await listAll(messages, where)) {
      moved.push({ ...message, threadId: resolve(message.threadId), revision: message.revision + 1 });
    }
    await messages.put(moved);
    await backlog.put(moved.map(({ id }) => ({ messageId: id })));
  }
  return { resolve, moved };
}

export function threadsIn(query: Query): string[] {
  return leavesOf(query).flatMap((leaf) => (leaf.op === 'eq' && leaf.field === 'threadId' ? String(leaf.value) : []));
}

/** Lets `thread:` follow a thread into the one that it has been merged with. */
export async function withMergedThreads(repositories: Repositories, query: Query): Promise<Query> {
  const successors = await followMerges(repositories, new Set(threadsIn(query)));
  return mapLeaves(query, (leaf) => {
    if (leaf.op !== 'eq' || leaf.field !== 'threadId') return leaf;
    const of: Query[] = [leaf];
    for (let value = successors.get(String(leaf.value)); value; value = successors.get(value))
      of.push({ ...leaf, value });
    return of.length > 1 ? { op: 'or', of } : leaf;
  });
}

/** Links are not rewritten when threads merge; the old thread gets a link to the new one. Adds to `known`. */
async function followMerges({ threadLinks }: Repositories, known: Set<string>): Promise<Map<string, string>> {
  const successors = new Map<string, string>();
  for (let ids = [...known]; ids.length > 0; ) {
    const byKey = new Map(ids.map((id) => [mergeKey(id), id]));
    ids = [];
    for (const { key, threadId } of await threadLinks.get([...byKey.keys()])) {
      successors.set(byKey.get(key) as string, threadId);
      if (!known.has(threadId)) ids.push(threadId);
      known.add(threadId);
    }
  }
  return successors;
}

function mergeKey(threadId: string): string {
  return keyOf(16, 'thread', threadId);
}
