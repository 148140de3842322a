const SYSTEM = /^(?:\._.*|\.DS_Store|\.localized|\.keep|\.gitkeep|\.directory|Thumbs\.db|desktop\.ini|Icon\r)$/is;
const MAIL_CLIENT = new RegExp(
  `^(?:${[
    'table_of_contents|Info\\.plist|.*\\.emlxpart',
    '.*\\.msf|msgFilterRules\\.dat|popstate\\.dat|filterlog\\.html|\\.parentlock|lock',
    'dovecot[-.](?:index|list|uid|keywords|mailbox|acl|sieve|svbin).*|subscriptions|maildirfolder|maildirsize',
    'courierimap\\w+|\\.uidvalidity|\\.mbsyncstate.*|\\.mh_sequences',
  ].join('|')})$`,
  'i',
);

/** Says what a file with this name usually is. Its content has the last word. */
export function sideFileReason({ name, levels }: { name: string; levels: readonly string[] }): string | undefined {
  if (SYSTEM.test(name) || levels.includes('__MACOSX')) return 'Not mail: a side file of the operating system';
  if (MAIL_CLIENT.test(name)) return 'Not mail: a side file of a mail program';
  return undefined;
}
