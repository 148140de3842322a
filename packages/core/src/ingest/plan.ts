import { v7 as uuidv7 } from 'uuid';
import type { IdentityRecord, MessageRecord } from '../contracts/records.js';
import type { Repositories } from '../contracts/store.js';
import { keyOf } from '../hash.js';
import { mergeEnvelope } from './envelope.js';
import type { Sighting } from './sightings.js';

export interface Outcome {
  /** `deleted`: it was archived from this source before, and then deleted. */
  kind: 'stored' | 'duplicate' | 'deleted';
  messageId: string;
}

/** What a batch of sightings does to the store. */
export interface Plan {
  /** One for each sighting. */
  outcomes: Outcome[];
  /** Every message that an outcome names, as it will be, unless it is deleted. */
  messages: Map<string, MessageRecord>;
  /** The new messages, and the first sighting of each. */
  added: Map<string, Sighting>;
  /** Those whose envelope a repeated sighting has changed. */
  merged: Set<string>;
  identities: IdentityRecord[];
}

/** Identity is content within a mailbox of a source. Built bytes may vary, so there the item's key counts too. */
export function identityKeys(sourceId: string, { mailbox, sha256, envelope }: Sighting): string[] {
  const keys = [keyOf(24, 'content', sourceId, mailbox, sha256)];
  if (envelope.isReconstructed && envelope.itemKey) keys.push(keyOf(24, 'item', sourceId, mailbox, envelope.itemKey));
  return keys;
}

/** `keys` are the `identityKeys` of each sighting. Reads, and writes nothing. */
export async function planBatch(
  repositories: Repositories,
  sourceId: string,
  sightings: readonly Sighting[],
  keys: readonly string[][],
  mayChange: (message: MessageRecord) => boolean,
): Promise<Plan> {
  const known = await repositories.identities.get(keys.flat());
  const owners = new Map(known.map(({ key, messageId }) => [key, messageId]));
  const messages = new Map((await repositories.messages.get([...owners.values()])).map((m) => [m.id, m]));
  const plan: Plan = { outcomes: [], messages, added: new Map(), merged: new Set(), identities: [] };

  sightings.forEach((sighting, i) => {
    const ownKeys = keys[i] ?? [];
    const owner = ownKeys.map((key) => owners.get(key)).find((id) => id !== undefined);
    const messageId = owner ?? uuidv7();
    const existing = messages.get(messageId);
    if (owner === undefined) {
      messages.set(messageId, newRecord(messageId, sourceId, sighting));
      plan.added.set(messageId, sighting);
    } else if (existing && (plan.added.has(messageId) || mayChange(existing))) {
      const merged = mergeEnvelope(existing, sighting.envelope);
      if (merged) {
        messages.set(messageId, merged);
        plan.merged.add(messageId);
      }
    }
    plan.outcomes.push({ kind: owner === undefined ? 'stored' : existing ? 'duplicate' : 'deleted', messageId });
    for (const key of ownKeys.filter((own) => !owners.has(own))) {
      plan.identities.push({ key, messageId });
      owners.set(key, messageId);
    }
  });
  return plan;
}

export function newRecord(id: string, sourceId: string, sighting: Sighting): MessageRecord {
  return {
    id,
    threadId: id,
    ingestionSourceId: sourceId,
    userEmail: sighting.mailbox,
    archivedAt: sighting.archivedAt,
    sha256: sighting.sha256,
    sizeBytes: sighting.sizeBytes,
    chunks: sighting.chunks.map(({ hash, isBinary }) => ({ hash, isBinary })),
    auditId: 0,
    revision: 1,
    ...sighting.envelope,
    ...sighting.fields,
  };
}
