import { join } from '../bytes/content.js';
import { readable } from '../bytes/text.js';
import {
  type Format,
  type FormatContext,
  type Found,
  type InputFile,
  isNamedEml,
  otherFormat,
  tooLarge,
} from '../formats/format.js';
import { fieldValue } from '../formats/headers.js';
import { mboxMessageKey } from '../keys.js';
import { looseFolders, mboxFolders } from '../layout/folders.js';
import { gmailFolders, parseGmailLabels } from './gmail-labels.js';
import { type MboxStyle, mboxStyleOf } from './separator.js';
import { type MboxMessage, splitMbox } from './split.js';

/** Any file that begins with a separator, even if it turns out to hold a single message. */
export const mbox: Format = {
  matches: (head, file) => !file.maildir && mboxStyleOf(head) !== undefined,

  async *read(file, reader, context) {
    const style = mboxStyleOf(reader.head) as MboxStyle;
    const { dialect, maxMessageBytes, only, pace } = context;
    const startAt = file.startAt ?? 0;
    const chunks = startAt > 0 ? file.content.stream(startAt) : reader.chunks();
    const options = { style, startAt, dialect, maxMessageBytes, pace, firstCutMustBeClear: isNamedEml(file) };
    for await (const message of splitMbox(chunks, options)) {
      const isAlone = message.first.start === 0 && message.last.isLast;
      const isWanted = only === 'mbox_import' ? !(isAlone && isNamedEml(file)) : only === 'eml_import' && isAlone;
      if (only && !isWanted) return yield otherFormat(file.key, isAlone ? 'A single message' : 'An mbox', context);
      const found = await itemOf(message, isAlone, file, style, context);
      if (!file.within) found.resumeAt = message.last.end * style.encoding.width;
      yield found;
    }
  },
};

async function itemOf(
  { first, header, stored, original }: MboxMessage,
  isAlone: boolean,
  file: InputFile,
  { encoding }: MboxStyle,
  context: FormatContext,
): Promise<Found> {
  const { separator } = first;
  const isWhole = isAlone && context.dialect === 'auto' && !separator.isMboxrd;
  const key = isWhole ? file.key : mboxMessageKey(file.key, first.start * encoding.width);
  const parts = isWhole ? stored : original;
  if (!parts) return tooLarge(key, context);

  const field = (name: string): string => {
    const value = fieldValue(header, name) ?? '';
    return encoding.width === 1 ? readable(Buffer.from(value, 'latin1')) : value;
  };
  const labels = parseGmailLabels(field('X-Gmail-Labels'));
  const keywords = field('X-Mozilla-Keys').match(/\S+/g) ?? [];
  const isLoose = isWhole && !isNamedAsMailbox(file, separator.sender);
  const byPath = isLoose ? looseFolders(file.levels) : mboxFolders(file.levels, file.name);
  return {
    kind: 'message',
    key,
    raw: await join(parts, context.pace),
    transferable: true,
    folders: labels.length > 0 ? gmailFolders(labels) : byPath,
    tags: [...new Set([...labels, ...keywords])],
    // A mailbox file's own time says nothing about one of its many messages.
    sourceTime: separator.time ?? (isWhole ? file.modified : undefined),
  };
}

/** Tells a mailbox that happens to hold one message from a message saved with its `From ` line. */
function isNamedAsMailbox(file: InputFile, sender: string): boolean {
  if (/(?:^|\.)(?:mbox|mbx)$/i.test(file.name)) return true;
  const isThunderbird = sender === '-' || Boolean(file.levels.at(-1)?.endsWith('.sbd'));
  return isThunderbird && !/\.(?:eml|txt)$/i.test(file.name);
}
