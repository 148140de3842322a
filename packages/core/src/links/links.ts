import type { Scope } from '../archive/kernel.js';
import type { MessageRecord } from '../contracts/records.js';
import type { LinkRecord } from '../contracts/retention-records.js';
import type { Repositories } from '../contracts/store.js';
import { keyOf } from '../hash.js';
import { groupByWeight, pages } from '../paging.js';

/** Small enough that building a statement does not hold up the host. */
const BATCH = 2000;

export type Linkable = Pick<MessageRecord, 'id' | 'userEmail' | 'sizeBytes'>;

export function linkKey(ownerId: string, messageId: string): string {
  return keyOf(16, ownerId, messageId);
}

/** Links those of the messages that still exist. Only a link that somebody asks for undoes a release. */
export async function addLinks(
  scope: Scope,
  { links, messages }: Repositories,
  ownerId: string,
  candidates: readonly Linkable[],
  { isAskedFor }: { isAskedFor: boolean },
): Promise<{ added: LinkRecord[]; present: number }> {
  const added: LinkRecord[] = [];
  let present = 0;
  const by = { appliedAt: scope.now(), appliedByUserId: (isAskedFor && scope.caller?.id) || null, isReleased: false };
  for (const batch of groupByWeight(candidates, () => 1, BATCH)) {
    const existing = new Set((await messages.revisions(batch.map(({ id }) => id))).map(({ id }) => id));
    const wanted = batch
      .filter(({ id }) => existing.has(id))
      .map(({ id, userEmail, sizeBytes }) => ({
        key: linkKey(ownerId, id),
        ownerId,
        messageId: id,
        mailbox: userEmail,
        sizeBytes,
        ...by,
      }));
    const stored = (await links.get(wanted.map(({ key }) => key))).filter((link) => !(link.isReleased && isAskedFor));
    const known = new Set(stored.map(({ key }) => key));
    const fresh = wanted.filter(({ key }) => !known.has(key));
    await links.put(fresh);
    added.push(...fresh);
    present += known.size;
  }
  return { added, present };
}

/** An owner's links, in pages, within one transaction. */
export function linksOf(
  repositories: Repositories,
  where: { ownerId: string; isReleased?: boolean },
): AsyncIterable<LinkRecord[]> {
  return pages(
    (work) => work(repositories),
    ({ links }) => links,
    { where, limit: BATCH },
  );
}

/** With its standing query. Gives the number of links that were in force. */
export async function dropLinks(repositories: Repositories, ownerId: string): Promise<number> {
  const count = await repositories.links.count({ ownerId, isReleased: false });
  for await (const page of linksOf(repositories, { ownerId }))
    await repositories.links.delete(page.map(({ key }) => key));
  await repositories.standingQueries.delete([ownerId]);
  return count;
}
