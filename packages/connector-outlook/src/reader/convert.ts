import type { MessageItem, SkipItem } from '@mailkeep/core';
import { exclusionOf } from '../mapi/classes.js';
import { digestOf } from '../mapi/item.js';
import { Tag } from '../mapi/tags.js';
import { type BuildOptions, buildMessage } from '../mime/message.js';
import { itemKey, messageOf } from '../protocol.js';
import { type Store, tooLarge } from './store.js';

export async function convert(store: Store, id: number, options: BuildOptions): Promise<MessageItem | SkipItem> {
  const key = itemKey(id);
  const folder = store.folderOf(id);
  const where = folder ? ` (in the folder ${folder})` : '';
  try {
    const item = await store.load(id);
    const { properties } = item;
    const exclusion = exclusionOf(properties.text(Tag.messageClass, []));
    if (exclusion) return { kind: 'excluded', key, reason: exclusion + where };
    const raw = await buildMessage(item, options);
    if (raw.length > options.maxMessageBytes) throw tooLarge(options.maxMessageBytes);
    return {
      kind: 'message',
      // Node ids repeat from one file to the next, and the kernel takes the same key for the same message.
      key: [key, digestOf(item)].filter(Boolean).join('/'),
      raw,
      folders: folder === undefined ? undefined : [folder],
      sourceTime:
        properties.time(Tag.deliveryTime) ?? properties.time(Tag.submitTime) ?? properties.time(Tag.creationTime),
      reconstructed: true,
    };
  } catch (error) {
    return { kind: 'failed', key, reason: `Cannot be read: ${messageOf(error)}${where}` };
  }
}
