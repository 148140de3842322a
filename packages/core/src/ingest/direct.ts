import { isUint8Array } from 'node:util/types';
import { z } from 'zod';
import { passes } from '../access/mail.js';
import { permissionsOf } from '../access/resolve.js';
import { allDone } from '../all-done.js';
import type { Scope } from '../archive/kernel.js';
import { tooLarge } from '../archive/limits.js';
import type { Actor } from '../contracts/policy.js';
import type { MessageRecord } from '../contracts/records.js';
import { MailkeepError } from '../errors.js';
import { mailboxField } from '../fields.js';
import { isEverything } from '../filter/simplify.js';
import { type Email, emailsOf, toEmail } from '../messages/email.js';
import { groupByWeight } from '../paging.js';
import { parseOptions } from '../parse-options.js';
import { indexCommitted } from '../search/indexer.js';
import { directSourceId } from '../sources/direct.js';
import { piecesOf } from '../streams.js';
import { commitBatch } from './commit.js';
import { envelopeOf } from './envelope.js';
import { permittedSourceId } from './permit.js';
import { newRecord } from './plan.js';
import { type Arrival, BATCH_BYTES, ITEM_BYTES, PARCEL_BYTES, prepareArrivals, type Sighting } from './sightings.js';

/** Bytes, or a Node.js or web stream of bytes. A string is stored as UTF-8. */
export type RawMessage = Uint8Array | string | AsyncIterable<Uint8Array>;

/** What `archive.ingest` cannot tell from a message's bytes: whose it is, and where it was kept. */
export interface IngestOptions {
  /** Whose mail it is. Default: `local`. */
  mailbox?: string;
  /** Default: the tenant's source of the provider `direct`, which is made on first use; or, for an actor whose rules allow only that, one of its own. */
  sourceId?: string;
  folders?: readonly string[];
  tags?: readonly string[];
  /** When the source got the message. It dates a message whose headers do not. */
  sourceTime?: Date;
  /** Whom it was delivered to, where that is more than its headers say. */
  recipients?: readonly string[];
}

/** The archived message, which for a duplicate is the one that was there already. */
export interface IngestResult extends Email {
  /** This mailbox of this source already had these bytes. */
  isDuplicate: boolean;
}

const optionsSchema = z.strictObject({
  mailbox: mailboxField.default('local'),
  sourceId: z.string().optional(),
  folders: z.array(z.string()).optional(),
  tags: z.array(z.string()).optional(),
  sourceTime: z.date().optional(),
  recipients: z.array(z.string()).optional(),
});

export class DeletedBefore extends MailkeepError {}

export interface Waiting extends Arrival {
  resolve(result: IngestResult): void;
  reject(error: unknown): void;
}

/** Calls that arrive while a commit is under way share the next one. */
export async function ingest(scope: Scope, input: RawMessage, options: IngestOptions = {}): Promise<IngestResult> {
  const { mailbox, sourceId, ...envelope } = parseOptions(optionsSchema, options, 'ingest options');
  const arrival = { raw: await readAll(scope, input), mailbox, envelope: envelopeOf(envelope) };
  const { caller, permissions } = scope;
  if (caller && !(isEverything(permissions.filter('create')) && isEverything(permissions.filter('read')))) {
    return ingestUnderRules(scope, caller, arrival, sourceId);
  }
  // A batch has one audit entry, so its calls must come from the same caller.
  const line = JSON.stringify([scope.tenantId, sourceId, scope.actor, scope.origin]);
  return new Promise((resolve, reject) => {
    const waiting: Waiting = { ...arrival, resolve, reject };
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
  const sourceId = chosenId ?? (await directSourceId(scope, null));
  const parcels = groupByWeight(batch, weigh, PARCEL_BYTES);
  const sightings = (await allDone(parcels.map((parcel) => prepareArrivals(scope, parcel)))).flat();
  for (const [i, outcome] of (await archiveSightings(scope, sourceId, sightings)).entries()) {
    if (outcome instanceof Error) batch[i]?.reject(outcome);
    else batch[i]?.resolve(outcome.result);
  }
}

/** The rules may ask about anything in the message, so it is parsed before it is allowed. */
async function ingestUnderRules(
  scope: Scope,
  caller: Actor,
  arrival: Arrival,
  chosenId: string | undefined,
): Promise<IngestResult> {
  const [sighting] = (await prepareArrivals(scope, [arrival])) as [Sighting];
  const sourceId = await permittedSourceId(scope, caller, sighting, chosenId);
  const [outcome] = (await archiveSightings(scope, sourceId, [sighting])) as [Archived];
  if (outcome instanceof Error) throw outcome;
  const { message, result } = outcome;
  // Who may not read it learns only what it sent, and not what others have said of the same message.
  const mayRead = passes((await permissionsOf(scope, caller)).filter('read'), message);
  return mayRead ? result : { ...result, ...toEmail(newRecord(message.id, sourceId, sighting), false) };
}

type Archived = { message: MessageRecord; result: IngestResult } | MailkeepError;

async function archiveSightings(scope: Scope, sourceId: string, sightings: Sighting[]): Promise<Archived[]> {
  const committed = await commitBatch(scope, { sourceId, runId: null, sightings });
  const repeated = committed.outcomes.flatMap(({ kind, messageId }) => (kind === 'duplicate' ? messageId : []));
  await indexCommitted(scope, committed.documents, [...committed.staleIds, ...repeated]);
  if (committed.staleIds.length > 0) {
    // Indexing has derived their fields anew.
    for (const message of await scope.read(({ messages }) => messages.get(repeated)))
      committed.messages.set(message.id, message);
  }
  const emails = new Map((await emailsOf(scope, [...committed.messages.values()])).map((email) => [email.id, email]));
  return committed.outcomes.map(({ kind, messageId }) => {
    const message = committed.messages.get(messageId);
    const email = emails.get(messageId);
    if (message && email) return { message, result: { ...email, isDuplicate: kind === 'duplicate' } };
    return new DeletedBefore('CONFLICT', `This is message ${messageId}, which was deleted and stays so.`);
  });
}

/** Copies what it is given, since a caller may fill the same memory again. */
async function readAll({ limits: { maxMessageBytes }, signal }: Scope, input: RawMessage): Promise<Uint8Array> {
  const pieces: Uint8Array[] = [];
  let size = 0;
  const take = (piece: Uint8Array): void => {
    size += piece.length;
    if (size > maxMessageBytes) throw tooLarge(maxMessageBytes);
    pieces.push(Buffer.from(piece));
  };
  if (typeof input === 'string') take(Buffer.from(input));
  else if (isUint8Array(input)) take(input);
  else for await (const piece of piecesOf(input, signal)) take(piece);
  if (size === 0) throw new MailkeepError('INVALID_INPUT', 'The message is empty.');
  return pieces.length === 1 ? (pieces[0] as Uint8Array) : Buffer.concat(pieces);
}
