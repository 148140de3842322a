import type { Scope } from '../archive/kernel.js';
import type { Extraction, Extractor, ExtractorInput } from '../contracts/extractor.js';
import type { ExtractionRecord, TextState } from '../contracts/records.js';
import { isMailkeepError, type MailkeepError, messageOf } from '../errors.js';
import { Originals, orDamage } from '../originals/read.js';
import type { NewChunk } from '../originals/stage.js';
import { cleanText } from '../text.js';
import { ask, troubleOf } from './ask.js';

/** A file over which a healthy extractor breaks off this often is taken for the cause. */
const MAX_ATTEMPTS = 5;
/** The most telling first. */
const VERDICTS: (TextState | null)[] = ['encrypted', 'failed', 'too_large', 'unsupported', null];

export interface Outcome {
  record: ExtractionRecord;
  chunk?: NewChunk;
}

type File = Pick<ExtractorInput, 'bytes' | 'filename' | 'mimeType'>;

/** One pass over the pending files. An extractor that is down sits the rest of it out. */
export class Round {
  readonly #scope: Scope;
  readonly #troubles = new Map<Extractor, Promise<MailkeepError | undefined>>();
  /** By extractor: why it left files pending. */
  readonly problems = new Map<string, MailkeepError>();

  constructor(scope: Scope) {
    this.#scope = scope;
  }

  /** Asks each extractor that has not answered yet, until one gives text. */
  async extract(pending: ExtractionRecord): Promise<Outcome> {
    const record = { ...pending, answered: [...pending.answered] };
    let file: Promise<File | string> | undefined;
    const read = (): Promise<File | string> => {
      file ??= readFile(this.#scope, record.sha256);
      return file;
    };
    let isWaiting = false;
    for (const extractor of this.#scope.extractors.filter(({ name }) => !record.answered.includes(name))) {
      const answer = await this.#answer(extractor, record, read);
      if (isMailkeepError(answer)) {
        this.problems.set(extractor.name, answer);
        isWaiting = true;
        continue;
      }
      record.answered.push(extractor.name);
      if ('text' in answer) return this.#withText(record, answer);
      if (VERDICTS.indexOf(answer.state) <= VERDICTS.indexOf(record.verdict))
        Object.assign(record, { verdict: answer.state, reason: answer.reason });
      if (answer.state === 'encrypted') return { record: { ...record, state: 'encrypted', verdict: null } };
    }
    return { record: isWaiting ? record : { ...record, state: record.verdict ?? 'unsupported', verdict: null } };
  }

  async #answer(
    extractor: Extractor,
    record: ExtractionRecord,
    read: () => Promise<File | string>,
  ): Promise<Extraction | MailkeepError> {
    const { name, maxBytes } = extractor;
    if (record.sizeBytes > maxBytes) return { state: 'too_large', reason: `${name} reads up to ${maxBytes} bytes.` };
    const trouble = await (this.#troubles.get(extractor) ?? this.#check(extractor));
    if (trouble) return trouble;
    const file = await read();
    if (typeof file === 'string') return { state: 'failed', reason: file };
    const answer = await ask(this.#scope, extractor, file);
    if (!isMailkeepError(answer) || !extractor.check) return answer;
    await this.#check(extractor);
    return ++record.attempts < MAX_ATTEMPTS ? answer : { state: 'failed', reason: cleanText(answer.message) };
  }

  #check(extractor: Extractor): Promise<MailkeepError | undefined> {
    const trouble = troubleOf(extractor, this.#scope.signal);
    this.#troubles.set(extractor, trouble);
    return trouble;
  }

  async #withText(record: ExtractionRecord, { state, text }: Extraction & { text: string }): Promise<Outcome> {
    const done = { ...record, state, verdict: null, reason: null };
    if (!/\S/.test(text)) return { record: done };
    const { workers, limits } = this.#scope;
    const { isCut, ...chunk } = await workers.run('textChunk', { text, maxBytes: limits.maxIndexedTextBytes });
    return {
      record: { ...done, state: isCut ? 'cut' : state, textHash: chunk.hash, textBytes: chunk.sizeBytes },
      chunk,
    };
  }
}

/** From any message that carries it. Gives the reason if none can be read. */
async function readFile(scope: Scope, sha256: string): Promise<File | string> {
  const carriers = await scope.read(async ({ fileUses, messages }) =>
    messages.get((await fileUses.list({ where: { sha256 }, limit: 5 })).map(({ messageId }) => messageId)),
  );
  const originals = await Originals.of(scope, carriers);
  let reason = 'It is not where it was found. Reindex the archive.';
  for (const message of carriers.sort((a, b) => a.sizeBytes - b.sizeBytes)) {
    const bytes = await orDamage(originals.whole(message));
    if (isMailkeepError(bytes)) {
      reason = 'The original is damaged.';
      continue;
    }
    const file = await scope.workers
      .run('file', { bytes, limits: scope.limits, hash: sha256 })
      .catch((error: unknown) => cleanText(`Reading it failed: ${messageOf(error)}`));
    if (file) return file;
  }
  return reason;
}
