import type { ListResponse } from 'imapflow';
import type { Session } from './session.js';

export interface Folder {
  /** For commands. */
  path: string;
  /** With `/` between levels. */
  name: string;
  /** Gmail's All Mail, whose messages have labels in place of folders. */
  isAllMail: boolean;
  isNotMail: boolean;
}

const NOT_MAIL = /^(Calendar|Contacts|Tasks|Notes|Journal)(\/|$)/;

export async function listFolders(session: Session): Promise<Folder[]> {
  const listed = await session.retrying((client) => client.list());
  const { capabilities, greeting = '' } = await session.client();
  const isAllMail = ({ flags }: ListResponse): boolean => capabilities.has('X-GM-EXT-1') && flags.has('\\All');
  // On Gmail every other folder is a label, and would repeat mail.
  const hasAllMail = listed.some(isAllMail);
  return listed
    .filter(
      ({ flags }) =>
        !flags.has('\\Noselect') && (!hasAllMail || ['\\All', '\\Junk', '\\Trash'].some((flag) => flags.has(flag))),
    )
    .map((folder) => {
      const name = [...folder.parent, folder.name].join('/');
      return {
        path: folder.path,
        name,
        isAllMail: isAllMail(folder),
        isNotMail: /Microsoft Exchange/.test(greeting) && NOT_MAIL.test(name),
      };
    });
}

const LABELS = new Map([
  ['\\Inbox', 'INBOX'],
  ['\\Sent', 'Sent'],
  ['\\Draft', 'Drafts'],
]);

/** Of Gmail's own labels, those that are no place become tags. */
export function placesOf(
  { name, isAllMail }: Folder,
  labels: Iterable<string> = [],
): { folders: string[]; tags: string[] } {
  const own = [...labels].map((label) => LABELS.get(label) ?? label);
  const folders = isAllMail ? own.filter((label) => !label.startsWith('\\')) : [];
  return {
    folders: folders.length > 0 ? folders : [name],
    tags: own.flatMap((label) => (label.startsWith('\\') ? label.slice(1) : [])),
  };
}

/** In rising order. Some servers' search finds less than the folder has, so it is checked. */
export async function listUids(session: Session, exists: number): Promise<number[]> {
  if (exists === 0) return [];
  const uids = new Set((await session.retrying((client) => client.search({ all: true }, { uid: true }))) || []);
  if (uids.size < exists) {
    await session.retrying(async (client) => {
      for await (const { uid } of client.fetch('1:*', { uid: true }, { uid: true })) uids.add(uid);
    });
  }
  return [...uids].sort((a, b) => a - b);
}
