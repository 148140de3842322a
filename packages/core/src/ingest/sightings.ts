import type { Scope } from '../archive/kernel.js';
import type { Envelope } from '../contracts/records.js';
import { messageOf } from '../errors.js';
import { cleanText } from '../text.js';
import { pack } from '../workers/bytes.js';
import type { PreparedMessage } from './prepare.js';

/** How much goes to a worker at once, and how much is committed at once. */
export const PARCEL_BYTES = 512 * 1024;
export const BATCH_BYTES = 6 * 1024 * 1024;
/** What an item weighs besides its bytes, so that a batch of tiny ones is bounded too. */
export const ITEM_BYTES = 2048;

/** A message as a source or the host hands it in. */
export interface Arrival {
  raw: Uint8Array;
  mailbox: string;
  envelope: Envelope;
}

/** An arrival that is hashed, cut, compressed and parsed. */
export interface Sighting extends Omit<Arrival, 'raw'>, PreparedMessage {
  archivedAt: number;
  /** The memory in which its chunks' blobs lie. */
  blobs: Uint8Array;
}

/** One sighting for each arrival, in order. A message that brings its worker down is archived unparsed. */
export async function prepareArrivals(
  scope: Scope,
  arrivals: readonly Arrival[],
  failure?: string,
): Promise<Sighting[]> {
  if (arrivals.length === 0) return [];
  try {
    return await prepareBytes(scope, arrivals, pack(arrivals.map(({ raw }) => raw)), failure);
  } catch (error) {
    if (failure !== undefined) throw error;
    if (arrivals.length === 1) return prepareArrivals(scope, arrivals, parseFailure(error));
    const sightings: Sighting[] = [];
    for (const arrival of arrivals) sightings.push(...(await prepareArrivals(scope, [arrival])));
    return sightings;
  }
}

/** Takes over the memory of `bytes`, which are those of the arrivals. */
export async function prepareBytes(
  scope: Scope,
  arrivals: readonly Arrival[],
  bytes: Uint8Array,
  failure?: string,
): Promise<Sighting[]> {
  const archivedAt = scope.now();
  const result = await scope.workers.run('prepare', {
    bytes,
    messages: arrivals.map(({ raw, envelope: { sourceTime, envelopeRecipients } }) => {
      return { sizeBytes: raw.length, sourceTime, envelopeRecipients, archivedAt };
    }),
    limits: scope.limits,
    failure,
  });
  return result.messages.map((message, i) => {
    const { mailbox, envelope } = arrivals[i] as Arrival;
    return Object.assign(message, { mailbox, envelope, archivedAt, blobs: result.bytes });
  });
}

export function parseFailure(error: unknown): string {
  return cleanText(`Parsing it failed: ${messageOf(error)}`);
}
