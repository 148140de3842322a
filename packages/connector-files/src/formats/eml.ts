import type { MessageItem } from '@mailkeep/core';
import { openingOf } from '../bytes/text.js';
import { looseFolders } from '../layout/folders.js';
import { deliveryTime, maildirFolder, maildirTags } from '../layout/maildir.js';
import { parseFromLine } from '../mbox/from-line.js';
import { type Format, type InputFile, isAlwaysMail, otherFormat, tooLarge } from './format.js';
import { looksLikeMail } from './headers.js';

/** A file that is one message, loose or in a Maildir. */
export const eml: Format = {
  matches: (head, file) =>
    isAlwaysMail(file) || looksLikeMail(openingOf(head).text.replace(/^>?From (?! *:).*\r?\n?/, '')),

  async *read(file, reader, context) {
    if (context.only && context.only !== 'eml_import') return yield otherFormat(file.key, 'A single message', context);
    if (context.isCheck) return yield { kind: 'failed', key: file.key, reason: 'Not opened by a check' };
    const raw = await reader.all(context.maxMessageBytes, context.pace);
    // Bytes that were in memory already may share their buffer.
    yield raw
      ? Object.assign(wholeMessage(file, raw), { transferable: !file.content.bytes })
      : tooLarge(file.key, context);
  },
};

export function wholeMessage({ key, name, levels, maildir, modified }: InputFile, raw: Buffer): MessageItem {
  if (!maildir) return { kind: 'message', key, raw, folders: looseFolders(levels), tags: [], sourceTime: modified };
  const sourceTime = deliveryTime(name) ?? separatorTime(raw) ?? modified;
  return { kind: 'message', key, raw, folders: [maildirFolder(levels)], tags: maildirTags(name), sourceTime };
}

function separatorTime(raw: Buffer): Date | undefined {
  const line = /^From [^\r\n]*/.exec(raw.toString('latin1', 0, 300))?.[0];
  return line === undefined ? undefined : parseFromLine(line).time;
}
