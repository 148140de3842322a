import { z } from 'zod';
import { MailkeepError } from '../errors.js';

const MiB = 1024 * 1024;

/** Past a limit the item is refused or cut, says so, and the run goes on. */
export interface Limits {
  /** A larger message fails. Default: 256 MiB; at most 500 MiB. */
  maxMessageBytes: number;
  /** A message nested deeper is archived unparsed. Default: 100. */
  maxMimeDepth: number;
  /** A message with more parts is archived unparsed. Default: 10,000. */
  maxMimeParts: number;
  /** Text beyond this is not indexed, and the message has `isTextCut`. Default: 10 MiB; at most 32 MiB. */
  maxIndexedTextBytes: number;
  /** Default: 3. */
  maxZipDepth: number;
  /** How long an extractor may take over one file, its own queue included. The file is then `failed`. Default: one hour. */
  maxExtractionMs: number;
  /** In characters. Default: 4,096. */
  maxQueryLength: number;
  /** In brackets. Default: 32. */
  maxQueryDepth: number;
  /** Default: 1,000. */
  maxPageSize: number;
  /** Default: 50 GiB. */
  maxUploadBytes: number;
}

const limit = (value: number, max = Number.MAX_SAFE_INTEGER): z.ZodDefault<z.ZodInt> =>
  z.int().min(1).max(max).default(value);

export const limitsSchema: z.ZodType<Limits> = z
  .strictObject({
    // A part's body must fit in one JavaScript string.
    maxMessageBytes: limit(256 * MiB, 500 * MiB),
    maxMimeDepth: limit(100, 1000),
    maxMimeParts: limit(10_000),
    maxIndexedTextBytes: limit(10 * MiB, 32 * MiB),
    maxZipDepth: limit(3),
    maxExtractionMs: limit(60 * 60_000, 2 ** 31 - 1),
    maxQueryLength: limit(4096),
    maxQueryDepth: limit(32, 100),
    maxPageSize: limit(1000),
    maxUploadBytes: limit(50 * 1024 * MiB),
  })
  .prefault({});

/** What holds where the option `limits` says nothing. `archive.limits` gives those in force. */
export const DEFAULT_LIMITS: Readonly<Limits> = Object.freeze(limitsSchema.parse({}));

export function tooLarge(maxBytes: number): MailkeepError {
  return new MailkeepError('TOO_LARGE', `The message is larger than limits.maxMessageBytes, ${maxBytes} bytes.`);
}
