import { openingOf } from '../bytes/text.js';
import { emlxFolders } from '../layout/folders.js';
import { wholeMessage } from './eml.js';
import { type Format, isAlwaysMail, otherFormat, tooLarge } from './format.js';
import { looksLikeMail } from './headers.js';

const COUNT = /^ *(\d{1,12}) *(?:\r?\n|\r)/;
const MAX_PLIST_BYTES = 1024 * 1024;

/** Where the message begins, its declared size, and its first text. */
function countLine(head: Buffer): { start: number; count: number; after: string } | undefined {
  const { encoding, skipped, text } = openingOf(head);
  const [line, count] = COUNT.exec(text) ?? [];
  if (line === undefined) return undefined;
  return { start: (skipped + line.length) * encoding.width, count: Number(count), after: text.slice(line.length) };
}

/** Apple Mail's own store: a line with a byte count, that many bytes of message, and a property list. */
export const emlx: Format = {
  matches(head, file) {
    const line = file.maildir ? undefined : countLine(head);
    return line !== undefined && (/\.emlx$/i.test(file.name) || looksLikeMail(line.after));
  },

  async *read(file, reader, context) {
    const { key } = file;
    if (context.only && context.only !== 'eml_import') return yield otherFormat(key, 'A single message', context);
    const bytes = await reader.all(context.maxMessageBytes + MAX_PLIST_BYTES, context.pace);
    if (!bytes) return yield tooLarge(key, context);

    const { start = 0, count = 0 } = countLine(reader.head) ?? {};
    const end = start + count;
    const plist = bytes.toString('latin1', end, end + MAX_PLIST_BYTES).trim();
    const isCountRight = end <= bytes.length && /^(?:$|<\?xml|<!DOCTYPE plist|<plist|bplist)/.test(plist);
    if (!isCountRight && !isAlwaysMail(file))
      throw new Error(
        `the emlx file does not hold the ${count} bytes it names: it is cut, or was saved with other line ends or another encoding`,
      );

    const raw = isCountRight ? bytes.subarray(start, end) : bytes;
    if (raw.length > context.maxMessageBytes) return yield tooLarge(key, context);
    if (!isCountRight) return yield wholeMessage(file, raw);
    const tags = /\.partial\.emlx$/i.test(file.name) ? ['partial'] : [];
    const sourceTime = dateReceived(plist) ?? file.modified;
    yield { kind: 'message', key, raw, folders: emlxFolders(file.levels), tags, sourceTime };
  },
};

function dateReceived(plist: string): Date | undefined {
  const seconds = Number(/<key>date-received<\/key>\s*<(?:integer|real)>(\d{1,11})[.<]/.exec(plist)?.[1]);
  return seconds > 0 ? new Date(seconds * 1000) : undefined;
}
