import { isDeepStrictEqual } from 'node:util';
import { allDone } from '../all-done.js';
import type { Scope } from '../archive/kernel.js';
import { appendAudit } from '../audit/chain.js';
import type { MessageRecord } from '../contracts/records.js';
import type { SearchDocument } from '../contracts/search.js';
import { isMailkeepError } from '../errors.js';
import { withFileTexts } from '../extraction/texts.js';
import { dropFiles, recordFiles } from '../extraction/uses.js';
import { announceHolds } from '../holds/hold.js';
import type { Derived } from '../ingest/derive.js';
import { parseFailure } from '../ingest/sightings.js';
import { linkThreads } from '../ingest/threads.js';
import { linkArrivals } from '../links/standing.js';
import { Originals, orDamage } from '../originals/read.js';
import { recordText, toDocument } from './document.js';
import type { MessageFailure } from './indexer.js';

type Rederived = Omit<Derived, 'fields'> & { fields: Partial<Derived['fields']>; isGuess?: boolean };

interface Refreshed {
  documents: SearchDocument[];
  unreadable: MessageFailure[];
}

/** Parses originals again, corrects what the store has derived from them, and gives their documents. */
export async function refreshMessages(scope: Scope, messages: readonly MessageRecord[]): Promise<Refreshed> {
  const originals = await Originals.of(scope, messages);
  const unreadable: MessageFailure[] = [];
  const parsed: (Rederived & { before: MessageRecord })[] = [];
  await allDone(
    messages.map(async (before) => {
      const derived = await rederive(scope, originals, before);
      if (typeof derived === 'string') unreadable.push({ id: before.id, reason: derived });
      else parsed.push({ ...derived, before });
    }),
  );

  const texts = await scope.fileTexts.of(
    scope,
    parsed.flatMap(({ files }) => files),
  );

  const { documents, holdChanges } = await scope.write(async (repositories) => {
    const current = new Map((await repositories.messages.get(messages.map(({ id }) => id))).map((m) => [m.id, m]));
    // One that changed meanwhile is in the backlog again, and is read anew.
    const unchanged = parsed.filter(({ before }) => current.get(before.id)?.revision === before.revision);
    const members = unchanged.map(({ before, threadKeys }) => ({
      threadId: before.threadId,
      isNew: false,
      threadKeys,
    }));
    const { moved } = await linkThreads(repositories, members);
    for (const message of moved) current.set(message.id, message);

    const corrected: MessageRecord[] = [];
    const read = new Map(unchanged.flatMap((each) => (each.isGuess ? [] : [[each.before.id, each] as const])));
    await dropFiles(repositories, [...read.keys()], read);
    const files = await recordFiles(scope, repositories, read, { areNew: false });
    const unfinished = new Set<string>();
    const result = unchanged.flatMap((derived) => {
      const stored = current.get(derived.before.id) as MessageRecord;
      const own = { ...stored, ...derived.fields };
      const { text, fields, isBehind, isPending } = withFileTexts(scope, { ...derived, fields: own }, files, texts);
      // It stays in the backlog.
      if (isBehind) return [];
      if (isPending) unfinished.add(stored.id);
      const message = { ...own, ...fields };
      if (!isDeepStrictEqual(message, stored))
        corrected.push(Object.assign(message, { revision: stored.revision + 1 }));
      return toDocument(message, text);
    });
    await repositories.messages.put(corrected);
    const ids = [...new Set([...moved, ...corrected].map(({ id }) => id))];
    if (ids.length > 0) {
      await repositories.backlog.put(ids.map((messageId) => ({ messageId })));
      await appendAudit(scope, repositories, [
        { actionType: 'REINDEX', targetType: 'SystemEvent', targetId: null, details: { corrected: ids } },
      ]);
    }
    return { documents: result, holdChanges: await linkArrivals(scope, repositories, result, unfinished) };
  });
  announceHolds(scope, holdChanges);
  return { documents: documents.sort((a, b) => (a.id < b.id ? -1 : 1)), unreadable };
}

/** Gives the reason if the original is damaged. */
async function rederive(scope: Scope, originals: Originals, message: MessageRecord): Promise<Rederived | string> {
  const { sourceTime, envelopeRecipients, archivedAt } = message;
  const attempt = async (failure?: string): Promise<Rederived | string> => {
    const bytes = await orDamage(originals.whole(message));
    if (isMailkeepError(bytes)) {
      return bytes.code === 'KEY_DESTROYED'
        ? { fields: {}, threadKeys: [], files: [], text: recordText(message), isGuess: true }
        : bytes.message;
    }
    const circumstances = { sourceTime, envelopeRecipients, archivedAt };
    return scope.workers
      .run('rederive', { bytes, limits: scope.limits, circumstances, failure })
      .catch((error: unknown) => {
        if (failure !== undefined) throw error;
        return attempt(parseFailure(error));
      });
  };
  return attempt();
}
