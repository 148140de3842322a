import { allDone } from '../all-done.js';
import type { Scope } from '../archive/kernel.js';
import type { Attachment, MessageRecord } from '../contracts/records.js';
import type { TextMatch } from '../contracts/search.js';
import { filesOf, type UsedFile } from '../extraction/uses.js';
import { Originals, READ_AHEAD_BYTES, readWeight } from '../originals/read.js';
import { groupByWeight } from '../paging.js';
import { hasAny } from './judge.js';
import type { Snippet } from './snippet.js';
import { termsOf } from './words.js';

interface Passage {
  snippet: Snippet | null;
  matchedAttachments: Pick<Attachment, 'id' | 'filename'>[];
}

/** Where each message matched. The index keeps no copy of the text, so it comes from the original. */
export async function passagesOf(scope: Scope, messages: MessageRecord[], wanted: TextMatch[]): Promise<Passage[]> {
  const originals = await Originals.of(scope, messages);
  const inText = wanted.filter(({ fields }) => fields.includes('attachment'));
  const inName = wanted.filter(({ fields }) => fields.includes('filename'));
  const files =
    inText.length > 0
      ? await scope.read((repositories) => filesOf(repositories, messages))
      : new Map<string, UsedFile[]>();

  async function passageOf(message: MessageRecord): Promise<Passage> {
    const ids = new Set<string>();
    let fileText = '';
    const bytes = await originals.textOnly(message);
    for (const file of files.get(message.id) ?? []) {
      const text = await scope.fileTexts.one(scope, file);
      if (!text || !hasAny(text.terms, inText)) continue;
      ids.add(file.attachmentId);
      fileText ||= text.start;
    }
    const { snippet, attachmentIds } = await scope.workers.run('passage', {
      bytes,
      limits: scope.limits,
      wanted,
      fileText,
    });
    const matched = message.attachments.filter(
      ({ id, filename }) => ids.has(id) || attachmentIds.includes(id) || hasAny(termsOf(filename ?? ''), inName),
    );
    return { snippet, matchedAttachments: matched.map(({ id, filename }) => ({ id, filename })) };
  }
  const orNone = (message: MessageRecord): Promise<Passage> =>
    passageOf(message).catch((error: unknown) => {
      scope.events.fail(error, scope.tenantId, 'Could not read a hit for its snippet');
      return { snippet: null, matchedAttachments: [] };
    });

  const passages: Passage[] = [];
  for (const group of groupByWeight(messages, readWeight, READ_AHEAD_BYTES))
    passages.push(...(await allDone(group.map(orNone))));
  return passages;
}
