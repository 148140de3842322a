import { createHash, type Hash } from 'node:crypto';
import type { Properties } from './properties.js';

/** What a PST item and an MSG file have in common. */
export interface Item {
  properties: Properties;
  recipients: Properties[];
  attachments: Attachment[];
}

export interface Attachment {
  properties: Properties;
  embedded?: Item;
}

const MAX_DEPTH = 100;

export function checkDepth(depth: number): void {
  if (depth > MAX_DEPTH) throw new Error(`its messages are nested more than ${MAX_DEPTH} deep`);
}

/** Of the item as the file holds it, so neither the MIME writer nor an option changes it. Part of archived keys. */
export function digestOf(item: Item): string {
  const hash = createHash('sha256');
  addItem(hash, item);
  return hash.digest('hex').slice(0, 32);
}

function addItem(hash: Hash, { properties, recipients, attachments }: Item): void {
  hash.update(`${recipients.length},${attachments.length};`);
  for (const each of [properties, ...recipients]) addProperties(hash, each);
  for (const attachment of attachments) {
    addProperties(hash, attachment.properties);
    if (attachment.embedded) addItem(hash, attachment.embedded);
  }
}

function addProperties(hash: Hash, properties: Properties): void {
  hash.update(`${properties.size};`);
  for (const [id, { type, bytes }] of [...properties].sort(([a], [b]) => a - b)) {
    hash.update(`${id},${type},${bytes.length};`).update(bytes);
  }
}
