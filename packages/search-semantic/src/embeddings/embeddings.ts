import { isMailkeepError, MailkeepError } from '@mailkeep/core';
import { checkLength } from '../vectors.js';

/** An embedding model. */
export interface Embeddings {
  /** Part of the index's identity: another name drops every vector. */
  readonly model: string;
  /** If given, the length that every vector must have. Also part of the identity. */
  readonly dimensions?: number;
  /** A vector for each text, in order. A MailkeepError with the code `INVALID_INPUT` blames a text; any other error means "not now". */
  embed(texts: string[], signal: AbortSignal): Promise<readonly ArrayLike<number>[]>;
  /** Called when the archive closes. */
  close?(): Promise<void>;
}

/** One finite vector for each text, all of one length: `storedLength`, where that is known. */
export async function embedChecked(
  embeddings: Embeddings,
  texts: string[],
  signal: AbortSignal,
  storedLength?: number,
): Promise<Float32Array[]> {
  if (texts.length === 0) return [];
  try {
    const vectors = await embed(embeddings, texts, signal);
    if (storedLength) checkLength(vectors[0], storedLength);
    return vectors;
  } catch (error) {
    if (!isMailkeepError(error, 'INVALID_INPUT')) throw error;
    // Services answer a wrong setting as they answer a bad text. No message is blamed unless a plain word gets through.
    await embed(embeddings, ['hello'], signal).catch((cause: unknown) => {
      if (!isMailkeepError(cause, 'INVALID_INPUT')) throw cause;
      throw new MailkeepError('SEARCH_FAILED', `Check the settings of the model. ${cause.message}`, { cause });
    });
    throw error;
  }
}

async function embed(embeddings: Embeddings, texts: string[], signal: AbortSignal): Promise<Float32Array[]> {
  const model = `The model ${embeddings.model}`;
  let given: readonly ArrayLike<number>[];
  try {
    signal.throwIfAborted();
    given = await embeddings.embed([...texts], signal);
  } catch (cause) {
    signal.throwIfAborted();
    if (isMailkeepError(cause)) throw cause;
    throw new MailkeepError('UNAVAILABLE', `${model} failed: ${Object(cause).message ?? cause}`, { cause });
  }
  if (!Array.isArray(given) || given.length !== texts.length)
    throw new MailkeepError('SEARCH_FAILED', `${model} did not give one vector for each of ${texts.length} texts.`);
  const length: number | undefined = embeddings.dimensions ?? given[0]?.length;
  return given.map((values: ArrayLike<unknown> | undefined) => {
    if (!length || values?.length !== length) {
      const found = `${values?.length ?? 0} numbers, not ${length || 'one or more'}`;
      throw new MailkeepError('SEARCH_FAILED', `${model} gave a vector of ${found}.`);
    }
    // JSON writes NaN as null, which would otherwise become 0.
    const vector = Float32Array.from(values, (value) => (typeof value === 'number' ? value : Number.NaN));
    if (vector.every(Number.isFinite)) return vector;
    throw new MailkeepError('INVALID_INPUT', `${model} gave a vector with a value that is not a finite number.`);
  });
}
