import { isUint8Array } from 'node:util/types';
import { z } from 'zod';
import { allDone } from '../all-done.js';
import type { Scope } from '../archive/kernel.js';
import { tooLarge } from '../archive/limits.js';
import { asMailkeepError, MailkeepError, parseOptions } from '../errors.js';
import { type Email, toEmail } from '../messages/email.js';
import { groupByWeight } from '../paging.js';
import { indexCommitted } from '../search/indexer.js';
import { directSourceId } from '../sources/sources.js';
import { normalizeAddress } from '../text.js';
import { commitBatch } from './commit.js';
import { envelopeOf } from './envelope.js';
import { type Arrival, BATCH_BYTES, ITEM_BYTES, PARCEL_BYTES, prepareArrivals } from './sightings.js';

/** Bytes, or a Node.js or web stream of bytes. A string is stored as UTF-8. */
export type RawMessage = Uint8Array | string | AsyncIterable<Uint8Array>;

export interface IngestOptions {
  /** Whose mail it is. Default: `local`. */
  mailbox?: string;
  /** Default: the tenant's source of the provider `direct`, which is made on first use. */
  sourceId?: string;
  folders?: readonly string[];
  tags?: readonly string[];
  /** When the source got the message. It dates a message whose headers do not. */
  sourceTime?: Date;
  /** Whom it was delivered to, where that is more than its headers say. */
  recipients?: readonly string[];
}

export interface IngestResult extends Email {
  /** This mailbox of this source already had these bytes. */
  isDuplicate: boolean;
}

const optionsSchema = z.strictObject({
  mailbox: z.string().transform(normalizeAddress).pipe(z.string().min(1).max(320)).default('local'),
  sourceId: z.string().optional(),
  folders: z.array(z.string()).optional(),
  tags: z.array(z.string()).optional(),
  sourceTime: z.date().optional(),
  recipients: z.array(z.string()).optional(),
});

export interface Waiting extends Arrival {
  resolve(result: IngestResult): void;
  reject(error: unknown): void;
}

/** Calls that arrive while a commit is under way share the next one. */
export async function ingest(scope: Scope, input: RawMessage, options: IngestOptions = {}): Promise<IngestResult> {
  const { mailbox, sourceId, ...envelope } = parseOptions(optionsSchema, options, 'ingest options');
  const raw = await readAll(input, scope.limits.maxMessageBytes);
  const line = JSON.stringify([scope.tenantId, sourceId]);
  return new Promise((resolve, reject) => {
    const waiting: Waiting = { raw, mailbox, envelope: envelopeOf(envelope), resolve, reject };
    const queue = scope.ingestLines.get(line);
    if (queue) queue.push(waiting);
    else void serve(scope, line, sourceId, [waiting]);
  });
}

async function serve(scope: Scope, line: string, sourceId: string | undefined, queue: Waiting[]): Promise<void> {
  scope.ingestLines.set(line, queue);
  while (queue.length > 0) {
    for (const batch of groupByWeight(queue.splice(0), weigh, BATCH_BYTES)) {
      await archiveBatch(scope, sourceId, batch).catch((error: unknown) => {
        for (const { reject } of batch) reject(error);
      });
    }
  }
  scope.ingestLines.delete(line);
}

function weigh({ raw }: Arrival): number {
  return raw.length + ITEM_BYTES;
}

async function archiveBatch(scope: Scope, chosenId: string | undefined, batch: Waiting[]): Promise<void> {
  const sourceId = chosenId ?? (await directSourceId(scope));
  const parcels = groupByWeight(batch, weigh, PARCEL_BYTES);
  const sightings = (await allDone(parcels.map((parcel) => prepareArrivals(scope, parcel)))).flat();
  const committed = await commitBatch(scope, { sourceId, runId: null, sightings });
  const repeated = committed.outcomes.flatMap(({ kind, messageId }) => (kind === 'duplicate' ? messageId : []));
  await indexCommitted(scope, committed.documents, [...committed.staleIds, ...repeated]);
  if (committed.staleIds.length > 0) {
    // Indexing has derived their fields anew.
    for (const message of await scope.read(({ messages }) => messages.get(repeated)))
      committed.messages.set(message.id, message);
  }
  committed.outcomes.forEach(({ kind, messageId }, i) => {
    const message = committed.messages.get(messageId);
    if (message) batch[i]?.resolve({ ...toEmail(message), isDuplicate: kind === 'duplicate' });
    else
      batch[i]?.reject(new MailkeepError('CONFLICT', `This is message ${messageId}, which was deleted and stays so.`));
  });
}

/** Copies what it is given, since a caller may fill the same memory again. */
async function readAll(input: RawMessage, maxBytes: number): Promise<Uint8Array> {
  const pieces: Uint8Array[] = [];
  let size = 0;
  const take = (piece: unknown): void => {
    // A stream with an encoding set has already changed the bytes.
    if (!isUint8Array(piece)) throw new TypeError('it gives something else than bytes; do not set an encoding on it');
    size += piece.length;
    if (size > maxBytes) throw tooLarge(maxBytes);
    pieces.push(Buffer.from(piece));
  };
  try {
    if (typeof input === 'string') take(Buffer.from(input));
    else if (ArrayBuffer.isView(input)) take(input);
    else for await (const piece of input) take(piece);
  } catch (error) {
    throw asMailkeepError(error, 'INVALID_INPUT', 'Could not read the message as bytes or a stream of bytes');
  }
  if (size === 0) throw new MailkeepError('INVALID_INPUT', 'The message is empty.');
  return pieces.length === 1 ? (pieces[0] as Uint8Array) : Buffer.concat(pieces);
}
