import { z } from 'zod';
import type { Scope } from '../archive/kernel.js';
import type { Extraction, Extractor, ExtractorInput } from '../contracts/extractor.js';
import { asMailkeepError, isMailkeepError, type MailkeepError, messageOf } from '../errors.js';
import { within } from '../streams.js';
import { cleanText } from '../text.js';

const CHECK_MS = 10_000;
const MAX_REASON_LENGTH = 300;

const answerSchema: z.ZodType<Extraction> = z.union([
  z.object({ state: z.enum(['extracted', 'cut']), text: z.string() }),
  z.object({ state: z.enum(['too_large', 'encrypted', 'unsupported', 'failed']), reason: z.string() }),
]);

/** Why the extractor cannot work now, if it cannot. */
export async function troubleOf(extractor: Extractor, signal: AbortSignal): Promise<MailkeepError | undefined> {
  try {
    await within(signal, CHECK_MS, async (own) => extractor.check?.(own));
    return undefined;
  } catch (error) {
    signal.throwIfAborted();
    return asMailkeepError(error, 'UNAVAILABLE', `The extractor ${extractor.name} is not ready`);
  }
}

/** Whatever the extractor does, this gives an answer, or the error that means "not now". */
export async function ask(
  { signal, limits }: Scope,
  extractor: Extractor,
  file: Pick<ExtractorInput, 'bytes' | 'filename' | 'mimeType'>,
): Promise<Extraction | MailkeepError> {
  const input = { ...file, maxTextBytes: limits.maxIndexedTextBytes, maxZipDepth: limits.maxZipDepth };
  let answer: Extraction;
  try {
    const given = await within(signal, limits.maxExtractionMs, (own) => extractor.extract(input, own));
    answer = answerSchema.safeParse(given).data ?? { state: 'failed', reason: `${extractor.name} gave no Extraction.` };
  } catch (error) {
    signal.throwIfAborted();
    if (isMailkeepError(error, 'UNAVAILABLE')) return error;
    answer = { state: 'failed', reason: `${extractor.name} failed: ${messageOf(error)}` };
  }
  return 'reason' in answer ? { ...answer, reason: cleanText(answer.reason.slice(0, MAX_REASON_LENGTH)) } : answer;
}
