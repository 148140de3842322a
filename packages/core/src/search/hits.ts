import { passes } from '../access/mail.js';
import type { Scope } from '../archive/kernel.js';
import type { Attachment, MessageRecord } from '../contracts/records.js';
import type { TextMatch } from '../contracts/search.js';
import type { Filter } from '../filter/filter.js';
import { type Email, emailsOf } from '../messages/email.js';
import { passagesOf } from './passages.js';
import type { Snippet } from './snippet.js';

/** A message that a search has found, with what shows why it matched. */
export interface Hit extends Email {
  /** `null` if snippets are off or the original cannot be read. */
  snippet: Snippet | null;
  /** The attachments whose name or text has something that the query asks for. Empty if snippets are off. */
  matchedAttachments: Pick<Attachment, 'id' | 'filename'>[];
  /** With `collapse`, the ids of the hits folded into this one. */
  copies: string[];
}

/** In the order given. An index may still hold mail that was just deleted, or in a state in which it passed the filter. */
export async function presentOf(scope: Scope, ids: string[], filter: Filter): Promise<MessageRecord[]> {
  const stored = new Map((await scope.read(({ messages }) => messages.get(ids))).map((each) => [each.id, each]));
  return ids.flatMap((id) => stored.get(id) ?? []).filter((message) => passes(filter, message));
}

export async function hitsOf(
  scope: Scope,
  messages: MessageRecord[],
  wanted: TextMatch[],
  { snippets, collapse }: { snippets: boolean; collapse: boolean },
): Promise<Hit[]> {
  const groups = new Map<string, { message: MessageRecord; copies: string[] }>();
  for (const message of messages) {
    const key = collapse ? message.fingerprint : message.id;
    if (groups.get(key)?.copies.push(message.id) === undefined) groups.set(key, { message, copies: [] });
  }
  const shown = [...groups.values()];
  const firsts = shown.map(({ message }) => message);
  const passages = snippets ? await passagesOf(scope, firsts, wanted) : [];
  return (await emailsOf(scope, firsts)).map((email, i) => ({
    ...email,
    ...(passages[i] ?? { snippet: null, matchedAttachments: [] }),
    copies: shown[i]?.copies ?? [],
  }));
}
