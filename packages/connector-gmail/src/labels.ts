import type { MailboxApi } from './mailbox-api.js';

const SYSTEM_FOLDERS = new Map([
  ['INBOX', 'INBOX'],
  ['SENT', 'Sent'],
  ['DRAFT', 'Drafts'],
  ['SPAM', 'Spam'],
  ['TRASH', 'Trash'],
  ['CHAT', 'Chats'],
]);

export type Places = (labelIds: readonly string[]) => Promise<{ folders: string[]; tags: string[] }>;

/** Sorts label ids into folders and tags. */
export function labelPlaces(api: MailboxApi): Places {
  /** A label's folder, or `null` for a state. */
  const known = new Map<string, string | null>(SYSTEM_FOLDERS);

  async function learn(wanted: readonly string[]): Promise<void> {
    if (wanted.every((id) => known.has(id))) return;
    for (const { id, name, type } of (await api.labels()).labels)
      known.set(id, SYSTEM_FOLDERS.get(id) ?? (type === 'user' ? name : null));
    // One that was deleted meanwhile is not asked for again.
    for (const id of wanted) if (!known.has(id)) known.set(id, null);
  }

  // In turn, so that downloads which meet the same new label share one request.
  let learning = Promise.resolve();
  return async (labelIds) => {
    learning = learning.then(() => learn(labelIds));
    await learning;
    const systemFirst = labelIds.toSorted((a, b) => Number(SYSTEM_FOLDERS.has(b)) - Number(SYSTEM_FOLDERS.has(a)));
    return {
      folders: systemFirst.flatMap((id) => known.get(id) ?? []),
      tags: labelIds.filter((id) => known.get(id) === null),
    };
  };
}
