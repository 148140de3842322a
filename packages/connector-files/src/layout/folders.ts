const APPLE_MAILBOX = /.\.(?:mbox|imapmbox)$/i;
/** A list, because much that follows a dot is part of the name: `example.com`, `dev.2020-07`. */
const EXTENSION = /(?<=.)\.(?:mbox(?:o|rd|cl2?)?|mbx|mbs|mail|eml|txt|dat|bin|bak|zip|pst|ost)$/i;

export function isAppleMailbox(level: string): boolean {
  return APPLE_MAILBOX.test(level);
}

export function withoutExtension(name: string): string {
  return name.replace(EXTENSION, '');
}

/** The folder of a loose message. Thunderbird keeps the children of `X` in `X.sbd`; Apple Mail calls it `X.mbox`. */
export function looseFolders(levels: readonly string[]): string[] {
  const path = levels.map((level) => level.replace(/(?<=.)\.(?:sbd|mbox|imapmbox)$/i, '')).join('/');
  return path ? [path] : [];
}

export function mboxFolders(levels: readonly string[], name: string): string[] {
  const isAppleExport = name === 'mbox' && isAppleMailbox(levels.at(-1) ?? '');
  return looseFolders(isAppleExport ? levels : [...levels, withoutExtension(name)]);
}

/** Apple Mail keeps a message in `A.mbox/B.mbox/<UUID>/Data/1/2/Messages`; only A and B are folders. */
export function emlxFolders(levels: readonly string[]): string[] {
  const mailboxes = levels.filter(isAppleMailbox);
  if (mailboxes.length > 0) return looseFolders(mailboxes);
  const path = levels.join('/').replace(/(?:^|\/)(?:[0-9A-F-]{36}\/)?(?:Data\/(?:\d+\/)*)?Messages$/i, '');
  return path ? [path] : [];
}
