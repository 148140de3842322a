import { isArrayBuffer } from 'node:util/types';
import type { Scope } from '../archive/kernel.js';
import type { MessageItem } from '../contracts/connector.js';
import { envelopeOf } from '../ingest/envelope.js';
import { type Arrival, parseFailure, prepareArrivals, prepareBytes, type Sighting } from '../ingest/sightings.js';
import { cleanText } from '../text.js';
import type { CheckedItem } from './checked-items.js';
import type { Entry } from './ledger.js';

/** A copy of a smaller message does not matter. */
const LARGE_BYTES = 32 * 1024 * 1024;

interface Circumstances {
  mailbox: string;
  /** Mail of a later time is left until it is older. */
  youngest: number;
  failedBefore: ReadonlySet<string>;
}

/** One entry for each item, in order. */
export async function prepareItems(
  scope: Scope,
  items: CheckedItem[],
  { mailbox, youngest, failedBefore }: Circumstances,
): Promise<Entry[]> {
  const arrivalOf = (item: MessageItem): Arrival => ({ raw: item.raw, mailbox, envelope: envelopeOf(item) });
  const entryOf = ({ key }: MessageItem, sighting: Sighting): Entry => {
    const time = timeOf(sighting);
    return time > youngest ? { kind: 'deferred', key, sourceTime: new Date(time) } : { kind: 'message', sighting };
  };
  // Bytes that were handed over are lost with a thread that they bring down. The next try keeps them, to archive them unparsed.
  const isTaken = ({ transferable, raw, key }: MessageItem): boolean =>
    transferable === true &&
    raw.length >= LARGE_BYTES &&
    isArrayBuffer(raw.buffer) &&
    !failedBefore.has(cleanText(key));
  const take = (item: MessageItem): Promise<Entry> =>
    prepareBytes(scope, [arrivalOf(item)], item.raw).then(
      ([sighting]) => entryOf(item, sighting as Sighting),
      (error: unknown) => ({ kind: 'failed', key: item.key, reason: parseFailure(error) }),
    );

  const copied = items.flatMap((item) => (item.kind === 'message' && !isTaken(item) ? arrivalOf(item) : []));
  const sightings = (await prepareArrivals(scope, copied)).values();
  const entries: Entry[] = [];
  for (const item of items) {
    if (item.kind !== 'message') entries.push(item);
    else entries.push(isTaken(item) ? await take(item) : entryOf(item, sightings.next().value as Sighting));
  }
  return entries;
}

/** The age of a message without any time cannot be told, so it is not left waiting. */
function timeOf({ envelope, fields, archivedAt }: Sighting): number {
  const time =
    envelope.sourceTime ?? fields.receivedAt ?? (fields.sentAtSource === 'archived' ? -Infinity : fields.sentAt);
  return Math.min(time, archivedAt);
}
