import type { Kernel, Scope } from '../archive/kernel.js';
import type { Attachment, MessageRecord, TextState } from '../contracts/records.js';
import { isMailkeepError } from '../errors.js';
import { troubleOf } from './ask.js';
import { filesOf } from './uses.js';

/** How much of the attachments' text is searchable, as part of `archive.status`. */
export interface ExtractionStatus {
  /** Distinct files by state. Text files and attached messages need no extractor, and are not counted. */
  files: Record<TextState, number>;
  /** Attachments that share the result of an equal file. */
  reused: number;
  /** Reads of extracted text in this process, from memory and from the blobs. */
  cache: { hits: number; misses: number };
  /** Those of this process. `error` says why one cannot work now. */
  extractors: { name: string; error: string | null }[];
}

/** For an attached message with several files, the first of these that applies is its state. */
const STATES: TextState[] = ['pending', 'failed', 'encrypted', 'too_large', 'cut', 'extracted', 'unsupported'];

export async function extractionStatus(scope: Scope): Promise<ExtractionStatus> {
  const extractors = await Promise.all(
    scope.extractors.map(async (each) => ({
      name: each.name,
      error: (await troubleOf(each, scope.signal))?.message ?? null,
    })),
  );
  return scope.read(async ({ extractions, fileUses }) => {
    const files = {} as ExtractionStatus['files'];
    for (const state of STATES) files[state] = await extractions.count({ state });
    const reused = Object.values(files).reduce((rest, count) => rest - count, await fileUses.count());
    return { files, reused, cache: { ...scope.fileTexts.statistics(scope.tenantId) }, extractors };
  });
}

/** Not awaited, since a server that is slow to answer must not delay the start. */
export function reportExtractorHealth({ extractors, lifecycle, events }: Kernel): void {
  for (const extractor of extractors) {
    lifecycle
      .run('check an extractor', undefined, async (signal) => {
        const trouble = await troubleOf(extractor, signal);
        if (trouble) throw trouble;
      })
      .catch((error: unknown) => {
        if (!isMailkeepError(error, 'CLOSED')) events.fail(error, null, 'An extractor is down; its files wait');
      });
  }
}

/** A message's attachments, each with what has become of its text. */
export async function attachmentsOf(scope: Scope, message: MessageRecord): Promise<Attachment[]> {
  if (!message.hasAttachments) return [];
  const files = (await scope.read((repositories) => filesOf(repositories, [message]))).get(message.id) ?? [];
  return message.attachments.map((attachment) => {
    const own = files.filter(({ attachmentId }) => attachmentId === attachment.id);
    const states = own.map(({ state, reason }) => ({
      textState: state,
      textReason: state === 'pending' ? null : reason,
    }));
    const isFile = own.some(({ sha256 }) => sha256 === attachment.sha256);
    const [worst] = (isFile && attachment.textState !== 'cut' ? states : [attachment, ...states]).sort(
      (a, b) => STATES.indexOf(a.textState) - STATES.indexOf(b.textState),
    );
    return { ...attachment, ...worst };
  });
}
