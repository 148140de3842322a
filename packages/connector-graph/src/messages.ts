import { atOnce } from '@mailkeep/connector-kit';
import type { ConnectorItem, ReadContext } from '@mailkeep/core';
import { z } from 'zod';
import type { Api } from './api.js';
import { isGone, refusalIn } from './errors.js';

export const MESSAGE_FIELDS = '$select=id,receivedDateTime,categories,parentFolderId,isDraft';

/** Microsoft's limit for one application and mailbox. */
const MAX_REQUESTS = 4;

/** The archive takes one key for one message, so a draft must not have the key of what is sent in the end. */
const DRAFT = 'draft:';

export const entrySchema = z.object({
  id: z.string(),
  '@removed': z.unknown().optional(),
  receivedDateTime: z.string().nullish(),
  categories: z.array(z.string()).nullish(),
  parentFolderId: z.string().nullish(),
  isDraft: z.boolean().nullish(),
});

type Entry = z.output<typeof entrySchema>;

/** One mailbox in one run. */
export interface Reading {
  api: Api;
  root: string;
  context: ReadContext;
  /** By folder id. */
  paths: ReadonlyMap<string, string>;
  /** The retry keys that have no answer yet. */
  unanswered: Set<string>;
}

const keyOf = ({ id, isDraft }: Entry): string => (isDraft ? DRAFT + id : id);

async function fetchItem(reading: Reading, listed: Entry, listedIn?: string): Promise<ConnectorItem> {
  const { api, context } = reading;
  const target = `${reading.root}/messages/${encodeURIComponent(listed.id)}`;
  let key = keyOf(listed);
  try {
    // A change may come with nothing but the id and the changed field.
    const isPartial = listed.receivedDateTime === undefined || listed.parentFolderId === undefined;
    const entry = isPartial ? await api.get(`${target}?${MESSAGE_FIELDS}`, entrySchema) : listed;
    key = keyOf(entry);
    const path = reading.paths.get(entry.parentFolderId ?? '') ?? listedIn;
    if (path === undefined)
      return { kind: 'failed', key, reason: 'It lies in a folder that Microsoft Graph did not list' };
    if (context.wantsFolder?.(path) === false)
      return { kind: 'excluded', key, reason: 'The selection of the source leaves its folder out' };
    const sourceTime = entry.receivedDateTime ? new Date(entry.receivedDateTime) : undefined;
    if (sourceTime && context.isTooYoung?.(sourceTime)) return { kind: 'deferred', key, sourceTime };
    const { maxMessageBytes } = context.limits;
    const raw = await api.download(`${target}/$value`, maxMessageBytes);
    if (!raw) return { kind: 'failed', key, reason: `It is larger than the limit of ${maxMessageBytes} bytes` };
    if (raw.length === 0) return { kind: 'failed', key, reason: 'Microsoft Graph gave no content for it' };
    return {
      kind: 'message',
      key,
      raw,
      folders: [path],
      tags: entry.categories ?? [],
      sourceTime,
      reconstructed: true,
    };
  } catch (error) {
    const refusal = refusalIn(error);
    if (!isGone(refusal)) return { kind: 'failed', key, reason: refusal.message };
    if (reading.unanswered.has(key)) return { kind: 'resolved', key };
    return { kind: 'excluded', key, reason: 'It was deleted before it could be fetched' };
  }
}

export async function* fetchEntries(reading: Reading, entries: Entry[], path: string): AsyncGenerator<ConnectorItem> {
  for await (const item of atOnce(entries, MAX_REQUESTS, (entry) => fetchItem(reading, entry, path))) {
    if ('key' in item) reading.unanswered.delete(item.key);
    yield item;
  }
}

export async function* answerRetries(reading: Reading): AsyncGenerator<ConnectorItem> {
  const answer = async (key: string): Promise<ConnectorItem[]> => {
    const isDraft = key.startsWith(DRAFT);
    const item = await fetchItem(reading, { id: isDraft ? key.slice(DRAFT.length) : key, isDraft });
    // A draft that has been sent has another key now.
    return 'key' in item && item.key !== key ? [item, { kind: 'resolved', key }] : [item];
  };
  for await (const items of atOnce(reading.unanswered, MAX_REQUESTS, answer)) yield* items;
}
