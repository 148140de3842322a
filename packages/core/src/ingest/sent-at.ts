import type { DerivedFields } from '../contracts/records.js';
import type { ParsedDate } from '../mime/dates.js';
import { DAY_MS } from '../time.js';

const EARLIEST = Date.UTC(1971, 0, 1);
const YEAR_MS = 365 * DAY_MS;
/** Clocks differ a little, and new mail is archived within seconds. */
const CLOCK_SKEW_MS = 10 * 60_000;

interface Times {
  date: ParsedDate | undefined;
  receivedTimes: readonly number[];
  /** In order of trust. */
  sourceTimes: readonly (number | null | undefined)[];
  archivedAt: number;
}

type SentAt = Pick<DerivedFields, 'sentAt' | 'sentAtSource' | 'sentAtOffset' | 'receivedAt'>;

/** `sentAt` decides deletion, so it is never invented. "The future" is after archiving, so a reindex agrees. */
export function decideSentAt({ date, receivedTimes, sourceTimes, archivedAt }: Times): SentAt {
  const isPossible = (time: number | null | undefined): time is number =>
    typeof time === 'number' && time >= EARLIEST && time <= archivedAt + CLOCK_SKEW_MS;
  // A server's wrong clock or zone must not leave a backdated Date unopposed.
  const received = receivedTimes
    .map((time) => (time > archivedAt + CLOCK_SKEW_MS && time < archivedAt + DAY_MS ? archivedAt : time))
    .filter(isPossible);
  const receivedAt = received.length > 0 ? received.reduce((a, b) => Math.max(a, b)) : null;

  if (date && isPossible(date.time)) {
    if (received.length === 0 || received.some((time) => Math.abs(time - date.time) < YEAR_MS)) {
      return { sentAt: date.time, sentAtSource: 'date', sentAtOffset: date.offset, receivedAt };
    }
  }
  if (receivedAt !== null) return { sentAt: receivedAt, sentAtSource: 'received', sentAtOffset: null, receivedAt };
  const sourceTime = sourceTimes.find(isPossible);
  const sentAtSource = sourceTime === undefined ? 'archived' : 'source';
  return { sentAt: sourceTime ?? archivedAt, sentAtSource, sentAtOffset: null, receivedAt };
}
