import type { Scope } from '../archive/kernel.js';
import type { Extraction, Extractor } from '../contracts/extractor.js';
import type { ExtractionRecord, TextState } from '../contracts/records.js';
import { isMailkeepError, type MailkeepError } from '../errors.js';
import type { NewChunk } from '../originals/stage.js';
import { cleanText } from '../text.js';
import { ask, troubleOf } from './ask.js';
import type { ReadFile } from './carriers.js';

/** A file over which a healthy extractor breaks off this often is taken for the cause. */
const MAX_ATTEMPTS = 5;
/** The most telling first. */
const VERDICTS: (TextState | null)[] = ['cut', 'encrypted', 'failed', 'too_large', 'unsupported', null];

export interface Outcome {
  record: ExtractionRecord;
  chunk?: NewChunk;
}

/** One pass over the pending files. An extractor that is down sits the rest of it out. */
export class Round {
  readonly #scope: Scope;
  readonly #troubles = new Map<Extractor, Promise<MailkeepError | undefined>>();
  /** By extractor: why it left files pending. */
  readonly problems = new Map<string, MailkeepError>();

  constructor(scope: Scope) {
    this.#scope = scope;
  }

  /** Asks each extractor that has not answered yet, until one gives the whole text. */
  async extract(pending: ExtractionRecord, read: ReadFile): Promise<Outcome> {
    const record = { ...pending, answered: [...pending.answered] };
    let chunk: NewChunk | undefined;
    let isWaiting = false;
    const end = (state: TextState): Outcome => ({ record: { ...record, state, verdict: null }, chunk });
    for (const extractor of this.#scope.extractors.filter(({ name }) => !record.answered.includes(name))) {
      const answer = await this.#answer(extractor, record, read);
      // No extractor has seen it, so another message that carries it brings it up again.
      if (typeof answer === 'string') {
        if (record.textHash === null) Object.assign(record, { reason: answer, answered: [], verdict: 'failed' });
        return end(record.verdict ?? 'cut');
      }
      if (isMailkeepError(answer)) {
        this.problems.set(extractor.name, answer);
        isWaiting = true;
        continue;
      }
      record.answered.push(extractor.name);
      if ('text' in answer) {
        const { maxIndexedTextBytes: maxBytes } = this.#scope.limits;
        const made = /\S/.test(answer.text)
          ? await this.#scope.workers.run('textChunk', { text: answer.text, maxBytes })
          : undefined;
        if (made && (answer.state === 'extracted' || made.sizeBytes > record.textBytes)) {
          chunk = made;
          Object.assign(record, { textHash: made.hash, textBytes: made.sizeBytes });
        }
        Object.assign(record, { verdict: 'cut', reason: null });
        if (made?.isCut || record.textBytes > maxBytes * 0.9) return end(made?.isCut ? 'cut' : answer.state);
        if (answer.state === 'extracted') return end('extracted');
      } else if (VERDICTS.indexOf(answer.state) <= VERDICTS.indexOf(record.verdict)) {
        Object.assign(record, { verdict: answer.state, reason: answer.reason });
        if (answer.state === 'encrypted') return end('encrypted');
      }
    }
    return isWaiting ? { record, chunk } : end(record.verdict ?? 'unsupported');
  }

  /** A string says why the file cannot be read. */
  async #answer(
    extractor: Extractor,
    record: ExtractionRecord,
    read: ReadFile,
  ): Promise<Extraction | MailkeepError | string> {
    const { name, maxBytes } = extractor;
    if (record.sizeBytes > maxBytes) return { state: 'too_large', reason: `${name} reads up to ${maxBytes} bytes.` };
    const trouble = await (this.#troubles.get(extractor) ?? this.#check(extractor));
    if (trouble) return trouble;
    const file = await read(record.sha256);
    if (typeof file === 'string') return file;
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
}
