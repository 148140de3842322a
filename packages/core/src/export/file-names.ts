import type { MessageRecord } from '../contracts/records.js';
import { cutToBytes } from '../text.js';
import { isoTime } from '../time.js';

export const MANIFEST_NAME = 'manifest.json';

// Together these keep a name under 255 bytes and a path under 1,024.
const MAX_NAME_BYTES = 80;
const MAX_FOLDER_DEPTH = 7;

/** `mailbox/folder/day_subject_id.eml`, safe on every common file system. The id keeps it unique. */
export function pathOf({ id, userEmail, folders, sentAt, subject }: MessageRecord): string {
  const levels = (folders[0] ?? '').split('/').filter((level) => level !== '');
  const name = [isoTime(sentAt).slice(0, 10), clean(subject), id].filter((part) => part !== '').join('_');
  return [...[userEmail, ...levels.slice(0, MAX_FOLDER_DEPTH)].map(safeName), `${name}.eml`].join('/');
}

export function safeName(text: string): string {
  const name = clean(text);
  const isReserved =
    /^(con|prn|aux|nul|com\d|lpt\d|__macosx)(\.|$)/i.test(name) || name.toLowerCase() === MANIFEST_NAME;
  return name === '' || isReserved ? `_${name}` : name;
}

function clean(text: string): string {
  const safe = text.slice(0, 1000).replace(/[\p{C}<>:"/\\|?*\s]+/gu, ' ');
  return cutToBytes(safe.replace(/^[. -]+/, ''), MAX_NAME_BYTES).replace(/[. ]+$/, '');
}
