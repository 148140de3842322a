/** RFC 5322, sections 3.6.8 and 4.5, less the punctuation that only code and JSON put in a name. */
export const FIELD = /^([A-Za-z0-9][\w.$*+/-]*)[ \t]*:/;

/** Fields that little but mail has. */
const TELLING = new RegExp(
  `^(?:${[
    'from|to|cc|bcc|subject|sender|reply-to|in-reply-to|message-id|mime-version|newsgroups|list-id|resent-.+',
    'received|return-path|delivered-to|envelope-to|dkim-signature|authentication-results',
    'x-mozilla-status|x-gmail-labels',
  ].join('|')})$`,
  'i',
);
/** Fields that mail shares with HTTP and other formats. */
const SUPPORTING = /^(?:date|references|status|content-.+|x-.+|arc-.+)$/i;

/** The text before the first blank line, and where the body begins if there is such a line. */
export function headerBlock(text: string): { header: string; bodyAt?: number } {
  const blank = /^(?:\r\n|\n|\r)|\n\r?\n|\r\r(?!\n)/.exec(text);
  return blank ? { header: text.slice(0, blank.index), bodyAt: blank.index + blank[0].length } : { header: text };
}

/** The unfolded value of the first field of that name. */
export function fieldValue(header: string, name: string): string | undefined {
  const value = new RegExp(`^${name}[ \\t]*:([^\\r\\n]*(?:(?:\\r\\n|\\n|\\r)[ \\t][^\\r\\n]*)*)`, 'im').exec(header);
  return value?.[1]?.replace(/[\r\n]/g, '').trim();
}

function isKnown(name: string): boolean {
  return TELLING.test(name) || SUPPORTING.test(name);
}

/** The names of the fields, or none if the block does not begin with one or is mostly something else. */
function fieldNames(header: string): string[] {
  if (!FIELD.test(header)) return [];
  const unindented = header.split(/[\r\n]+/).filter((line) => /^\S/.test(line));
  const names = unindented.flatMap((line) => FIELD.exec(line)?.[1] ?? []);
  return names.length * 2 >= unindented.length ? names : [];
}

/** Enough after a `From ` line, which is evidence itself. */
export function beginsWithMailField(text: string): boolean {
  return fieldNames(headerBlock(text).header).some(isKnown);
}

/** Whether text that nothing else vouches for begins with the header block of a message. */
export function looksLikeMail(text: string): boolean {
  const { header, bodyAt } = headerBlock(text);
  const names = fieldNames(header);
  const known = names.filter(isKnown);
  const telling = known.filter((name) => TELLING.test(name));
  if (telling.length === 0) return known.length > 0 && /^content-type:\s*(?:multipart|message)\//im.test(header);
  if (telling.some((name) => /^[A-Z]/.test(name))) return known.length >= 2 || names.length === 1;
  // All in lower case is how YAML is written, so it takes more to convince.
  const hasBody = bodyAt !== undefined && bodyAt < text.length && !FIELD.test(text.slice(bodyAt));
  const hasTrace = telling.some((name) => /^(?:message-id|mime-version|return-path)$/.test(name));
  return telling.length >= 2 && known.length * 2 > names.length && header.includes('@') && (hasBody || hasTrace);
}
