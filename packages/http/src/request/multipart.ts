import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { Busboy, type BusboyInstance } from '@fastify/busboy';
import { isMailkeepError } from '@mailkeep/core';
import { invalid } from '../reply/errors.js';
import { bodyOf, mediaTypeOf } from './body.js';

/** Room for the boundaries and a few small fields. */
const FORM_BYTES = 1024 * 1024;

function parserFor(request: Request): BusboyInstance {
  try {
    if (mediaTypeOf(request) !== 'multipart/form-data') throw new TypeError();
    return new Busboy({ headers: { 'content-type': request.headers.get('content-type') ?? '' }, limits: { files: 1 } });
  } catch {
    throw invalid('file', 'Send the file as multipart/form-data, with a boundary.');
  }
}

/** Streams the one file of a form to `use`. Its content ends only once the form is known to be whole. */
export async function withFile<T>(
  request: Request,
  maxBytes: number,
  use: (content: AsyncIterable<Uint8Array>, filename: string | undefined) => Promise<T>,
): Promise<T> {
  const parser = parserFor(request);
  const body = Readable.from(bodyOf(request, maxBytes + FORM_BYTES), { objectMode: false });
  const broken = (error: unknown): Error =>
    isMailkeepError(error) ? error : invalid('file', 'The form is not complete multipart/form-data.');
  const found = new Promise<{ file: Readable; filename: string }>((resolve) => {
    parser.on('file', (_field, file, filename) => {
      // The parser reports the same error.
      file.on('error', () => {});
      resolve({ file, filename });
    });
  });
  parser.on('filesLimit', () => body.destroy(invalid('file', 'Send one file a request.')));
  // It may fail more than once, and the pipeline stops listening after the first time.
  parser.on('error', () => {});
  const parsed = pipeline(body, parser).then(() => undefined, broken);

  try {
    const first = await Promise.race([found, parsed]);
    if (!first || first instanceof Error) throw first ?? invalid('file', 'The form has no file.');
    const { file, filename } = first;
    void parsed.then((error) => error && file.destroy(error));
    async function* content(): AsyncGenerator<Uint8Array> {
      try {
        yield* file;
      } catch (error) {
        throw broken(error);
      }
      const error = await parsed;
      if (error) throw error;
    }
    return await use(content(), filename || undefined);
  } finally {
    body.destroy();
  }
}
