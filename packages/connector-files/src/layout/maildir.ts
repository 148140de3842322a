/** `entry`: a message in `cur` or `new`. `tmp`: a delivery that has not finished. */
export type MaildirRole = 'entry' | 'tmp';

/** Windows and some archivers cannot keep the colon, and put another character in its place. */
const INFO = /[:;!_\uf03a\uf022]2,([A-Za-z]*)$/;
const DELIVERY_NAME = /^\d{9,10}\.[^.]+\.(?!eml$|gz$)./;
const TAGS = { S: '\\Seen', R: '\\Answered', F: '\\Flagged', D: '\\Draft', T: '\\Deleted' };
const FLAGS = Object.entries(TAGS);

export const MAILDIR_PARTS: readonly string[] = ['new', 'cur', 'tmp'];

/** Copies often lack an empty folder, so two of the three are enough. */
export function isMaildir(hasFolder: (name: string) => boolean): boolean {
  return hasFolder('cur') && (hasFolder('new') || hasFolder('tmp'));
}

/** Where only `cur` or `new` is left, the file's name decides: `new` is also an ordinary name for a folder. */
export function maildirRole(folder: string | undefined, name: string, inMaildir: boolean): MaildirRole | undefined {
  if (folder === 'tmp') return inMaildir ? 'tmp' : undefined;
  if (folder !== 'cur' && folder !== 'new') return undefined;
  return inMaildir || INFO.test(name) || DELIVERY_NAME.test(name) ? 'entry' : undefined;
}

/** The part of the name that stays when a mail client changes the flags. */
export function uniqueName(name: string): string {
  return name.replace(INFO, '');
}

export function maildirTags(name: string): string[] {
  const flags = INFO.exec(name)?.[1] ?? '';
  return FLAGS.filter(([flag]) => flags.includes(flag)).map(([, tag]) => tag);
}

export function deliveryTime(name: string): Date | undefined {
  const seconds = /^\d{9,10}(?=[._:])/.exec(name)?.[0];
  return seconds ? new Date(Number(seconds) * 1000) : undefined;
}

/** `levels` ends with `cur` or `new`. */
export function maildirFolder(levels: readonly string[]): string {
  const names = levels
    .slice(0, -1)
    .filter((level) => !/^\.?maildir$/i.test(level))
    .flatMap((level) => (level.startsWith('.') ? level.split('.').filter(Boolean) : level));
  const isTop = names.length === 0 || /^\.?maildir$/i.test(levels.at(-2) ?? '');
  return [...names.map(decodeModifiedUtf7), ...(isTop ? ['INBOX'] : [])].join('/');
}

/** RFC 3501, section 5.1.3. What does not decode, such as `R&D-team`, is an ordinary name. */
function decodeModifiedUtf7(name: string): string {
  return name.replace(/&([A-Za-z0-9+,]*)-/g, (written, encoded: string) => {
    if (encoded === '') return '&';
    const base64 = encoded.replaceAll(',', '/');
    const bytes = Buffer.from(base64, 'base64');
    const isCanonical = bytes.length % 2 === 0 && bytes.toString('base64').replaceAll('=', '') === base64;
    return isCanonical ? bytes.swap16().toString('utf16le') : written;
  });
}
