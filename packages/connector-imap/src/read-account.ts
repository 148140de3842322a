import type { ConnectorItem, ReadContext } from '@mailkeep/core';
import { groupByWeight } from '@mailkeep/core/plugin';
import { z } from 'zod';
import { type Folder, listFolders, listUids } from './folders.js';
import { readMessages } from './read-messages.js';
import { FolderReplaced, type Session, unlessCommand } from './session.js';

/** Also keeps a command short, which some servers insist on. */
const BATCH = 200;

/** The `count` messages with UIDs from `first` to `last` are dealt with. */
const markSchema = z.object({ validity: z.string(), first: z.int(), last: z.int(), count: z.int() });
type Mark = z.output<typeof markSchema>;

const cursorSchema = z.array(z.tuple([z.string(), markSchema])).catch([]);

const inBatches = (uids: number[]): number[][] => groupByWeight(uids, () => 1, BATCH);

export async function* readAccount(
  session: Session,
  context: ReadContext,
  nonMailFolders: boolean,
): AsyncGenerator<ConnectorItem> {
  const { wantsFolder = () => true } = context;
  const listed = await listFolders(session);
  const paths = new Set(listed.map(({ path }) => path));
  const saved = cursorSchema.parse(context.cursor);
  const marks = new Map(saved.filter(([path]) => paths.has(path)));
  // Before its retries are resolved, so that a folder which comes back is read from its start.
  if (marks.size < saved.length) yield { kind: 'checkpoint', cursor: [...marks] };
  const chosen = listed.filter(({ name, isAllMail }) => isAllMail || wantsFolder(name));
  const folders = chosen.filter(({ isNotMail }) => nonMailFolders || !isNotMail);
  for (const { name } of chosen.filter((folder) => !folders.includes(folder)))
    yield { kind: 'excluded', key: name, reason: 'The folder holds no mail' };

  const retries = new Map<string, string[]>(folders.map(({ path }) => [path, []]));
  for (const key of context.retry) {
    const own = retries.get(key.replace(/;\d+;\d+$/, ''));
    if (own) own.push(key);
    else yield { kind: 'resolved', key };
  }
  for (const [i, folder] of folders.entries()) {
    const checkpoint = (mark: Mark, done: number): ConnectorItem => ({
      kind: 'checkpoint',
      cursor: [...marks.set(folder.path, mark)],
      progress: (i + done) / folders.length,
    });
    try {
      yield* readFolder(session, context, folder, {
        mark: marks.get(folder.path),
        retry: retries.get(folder.path) ?? [],
        checkpoint,
      });
    } catch (error) {
      const { message } = error instanceof FolderReplaced ? error : unlessCommand(error);
      yield {
        kind: 'tally',
        name: folder.name,
        expected: 0,
        found: 0,
        problem: `The folder could not be read: ${message}`,
      };
    }
  }
}

async function* readFolder(
  session: Session,
  context: ReadContext,
  folder: Folder,
  {
    mark,
    retry,
    checkpoint,
  }: { mark: Mark | undefined; retry: string[]; checkpoint(mark: Mark, done: number): ConnectorItem },
): AsyncGenerator<ConnectorItem> {
  const { exists, uidValidity } = await session.open(folder.path);
  const validity = String(uidValidity);
  const uids = await listUids(session, exists);
  const { mailbox, capabilities } = await session.client();
  // Mail may have been expunged since the folder was opened.
  const expected = Math.min(exists, mailbox ? mailbox.exists : exists);
  yield { kind: 'tally', name: folder.name, expected, found: uids.length, problem: limitProblem(capabilities, exists) };

  const keyOf = (uid: number): string => `${folder.path};${validity};${uid}`;
  const within = mark?.validity === validity ? uids.filter((uid) => mark.first <= uid && uid <= mark.last) : [];
  // More than before: the server had hidden some. Reading all again stores nothing twice.
  const done = within.length <= (mark?.count ?? 0) ? within : [];
  const [first = 0, last = 0] = [done[0], done.at(-1)];
  const again = new Set(retry);
  const retried = retry.length > 0 ? uids.filter((uid) => again.delete(keyOf(uid))) : [];
  for (const key of again) yield { kind: 'resolved', key };
  for (const batch of inBatches(retried.filter((uid) => first <= uid && uid <= last)))
    yield* readMessages(session, context, folder, keyOf, batch);

  // Outward from what is done, so that this stays one range.
  const batches = [
    ...inBatches(uids.filter((uid) => uid < first)).reverse(),
    ...inBatches(uids.filter((uid) => uid > last)),
  ];
  let next = { validity, first: first || Infinity, last, count: done.length };
  for (const [i, batch] of batches.entries()) {
    yield* readMessages(session, context, folder, keyOf, batch);
    next = {
      validity,
      first: Math.min(next.first, ...batch),
      last: Math.max(next.last, ...batch),
      count: next.count + batch.length,
    };
    yield checkpoint(next, (i + 1) / batches.length);
  }
  if (batches.length === 0 && mark && mark.count !== done.length) yield checkpoint({ ...next, first }, 1);
}

/** RFC 9738. Yahoo then shows only a folder's newest mail. */
function limitProblem(capabilities: Map<string, unknown>, exists: number): string | undefined {
  const limit = Number(/\bMESSAGELIMIT=(\d+)/.exec([...capabilities.keys()].join(' '))?.[1]);
  if (!(exists >= limit)) return undefined;
  return `The server has a limit of ${limit} messages, and may hide older ones here. Move mail into smaller folders, or import an export.`;
}
