import { type Encoding, openingOf, withoutMark } from '../bytes/text.js';
import { beginsWithMailField, FIELD, looksLikeMail } from '../formats/headers.js';
import { type FromLine, parseFromLine } from './from-line.js';

/** How many characters around a `From ` line are looked at to judge it. */
export const LOOK_AHEAD = 8192;
export const LOOK_BEHIND = 512;
const MAX_LINE = 1000;

/** The part header of an attached message or mailbox, whose own `From ` line comes next. */
const ATTACHED_MAIL =
  /content-type:\s*(?:message\/rfc822|application\/mbox|text\/rfc822-headers).*(?:\r\n|\n|\r)(?:(?:[ \t]|content-).*(?:\r\n|\n|\r))*(?:\r\n|\n|\r)$/i;

/** What the first separator says about the whole file. */
export interface MboxStyle {
  encoding: Encoding;
  /** The last character of a line: LF, also for CRLF, or a bare CR. */
  newline: '\n' | '\r';
  /** Where the first separator is, after any byte-order mark and blank lines. */
  firstAt: number;
  /** Only in a series of patches does git's `From ` line separate messages. */
  isPatchSeries: boolean;
  isDated: boolean;
}

export interface Separator extends FromLine {
  /** In characters, with the line end. */
  length: number;
}

/** The style of the file that begins with these bytes, or nothing if it is no mbox. */
export function mboxStyleOf(head: Buffer): MboxStyle | undefined {
  const { encoding, skipped, text } = openingOf(head);
  const lineEnd = /^From (?![ \t]*:)[^\r\n]*(\r*\n|\r|$)/.exec(text)?.[1];
  if (lineEnd === undefined) return undefined;
  const newline = lineEnd === '\r' ? '\r' : '\n';
  const separator = readSeparator(text, newline);
  const after = withoutMark(text.slice(separator.length));
  const isMbox = separator.isDated || looksLikeMail(after) || (isAddress(separator) && beginsWithMailField(after));
  if (!isMbox || separator.length > MAX_LINE) return undefined;
  return { encoding, newline, firstAt: skipped, isPatchSeries: separator.isGitPatch, isDated: separator.isDated };
}

/** `text` begins with `From `. */
export function readSeparator(text: string, newline: string): Separator {
  const length = text.indexOf(newline) + 1 || text.length;
  return { ...parseFromLine(text.slice(0, Math.min(length, MAX_LINE))), length };
}

/** The length of the blank line that `text` ends with, or 0. */
export function blankLineLength(text: string, newline: string): number {
  if (text.endsWith(newline + newline)) return 1;
  return newline === '\n' && text.endsWith('\n\r\n') ? 2 : 0;
}

function isAddress({ sender }: FromLine): boolean {
  return /^(?:-?|\S+@\S+|MAILER-DAEMON)$/i.test(sender);
}

/**
 * Whether a line that starts with `From ` begins a message. The weaker its shape, the more must speak for it.
 * `mustBeClear` is for the first cut in a file whose name says that it is one message.
 */
export function isSeparator(
  line: Separator,
  around: { before: string; after: string },
  { newline, isPatchSeries, isDated }: MboxStyle,
  mustBeClear: boolean,
): boolean {
  if (line.isMboxrd) return true;
  if (line.length > MAX_LINE || (line.isGitPatch && !isPatchSeries) || ATTACHED_MAIL.test(around.before)) return false;
  // A saved message that was joined to others has kept its byte-order mark.
  const after = withoutMark(around.after).replace(/^>From .*\r?\n?/, '');
  const followsBlank = blankLineLength(around.before, newline) > 0;
  const hasShape = line.isDated || isAddress(line);
  if (mustBeClear) return hasShape && (followsBlank || line.sender === '-') && looksLikeMail(after);

  if (line.isDated && followsBlank && FIELD.test(after)) return true;
  // A message without headers, or without anything.
  if (line.isDated && followsBlank && !line.sender.includes(' ') && /^(?:[\r\n]|$)/.test(after)) return true;
  // Where separators carry a date, `From pat@example.com` alone is more likely a line of text.
  if (hasShape) return isDated && !line.isDated ? looksLikeMail(after) : beginsWithMailField(after);
  // A local user name, or a date in a form that is not known here.
  return followsBlank && /^\S+$|^\S+ .*\d:\d\d.*\d$|^(?:-|\S+@\S+) .*\d/.test(line.sender) && looksLikeMail(after);
}
