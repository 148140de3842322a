import type { ConnectorItem, ReadContext } from '@mailkeep/core';
import { groupByWeight } from '@mailkeep/core/plugin';
import type { FetchMessageObject } from 'imapflow';
import { download } from './download.js';
import { type Folder, placesOf } from './folders.js';
import { type Session, unlessCommand } from './session.js';

const BATCH_BYTES = 4 * 1024 * 1024;
const STAND_IN = /^Subject: Retrieval using the IMAP4 protocol failed for the following message/im;

/** Yields one outcome for each of at most a few hundred UIDs of the open folder. */
export async function* readMessages(
  session: Session,
  { limits, wantsFolder = () => true, isTooYoung, signal }: ReadContext,
  folder: Folder,
  keyOf: (uid: number) => string,
  uids: number[],
): AsyncGenerator<ConnectorItem> {
  const query = { size: true, internalDate: true, labels: folder.isAllMail };
  const rows = await session
    .retrying((client) => client.fetchAll(uids.join(), query, { uid: true }))
    .catch(unlessCommand);
  // Without labels, mail of an excluded folder would be archived.
  if (!Array.isArray(rows) && folder.isAllMail) throw rows;
  const about = new Map(
    (Array.isArray(rows) ? rows : []).flatMap((row): [number, FetchMessageObject][] =>
      row.size === undefined ? [] : [[row.uid, row]],
    ),
  );
  const envelopeOf = (uid: number): ReturnType<typeof placesOf> & { sourceTime?: Date } => {
    const { labels, internalDate } = about.get(uid) ?? {};
    return { ...placesOf(folder, labels), sourceTime: internalDate instanceof Date ? internalDate : undefined };
  };

  const wanted = [];
  for (const uid of uids) {
    const { folders, sourceTime } = envelopeOf(uid);
    if (!folders.some(wantsFolder))
      yield { kind: 'excluded', key: keyOf(uid), reason: 'The selection of the source leaves its labels out' };
    else if (sourceTime && isTooYoung?.(sourceTime)) yield { kind: 'deferred', key: keyOf(uid), sourceTime };
    else wanted.push({ uid, size: about.get(uid)?.size ?? BATCH_BYTES / 16 });
  }
  for (const batch of groupByWeight(wanted, ({ size }) => size, BATCH_BYTES)) {
    for await (const result of download(session, batch, limits.maxMessageBytes)) {
      signal.throwIfAborted();
      const key = keyOf(result.uid);
      if ('problem' in result) yield { kind: 'failed', key, reason: result.problem };
      else if ('isGone' in result)
        yield { kind: 'excluded', key, reason: 'It left the folder before it could be fetched' };
      else {
        // Anybody can send such a subject, so the notice is archived too.
        const isStandIn = STAND_IN.test(result.raw.toString('latin1', 0, 1024));
        yield { kind: 'message', key: isStandIn ? `${key} notice` : key, raw: result.raw, ...envelopeOf(result.uid) };
        if (isStandIn)
          yield {
            kind: 'failed',
            key,
            reason: 'Exchange sent a notice in its place. Read this mailbox through Microsoft Graph.',
          };
      }
    }
  }
}
