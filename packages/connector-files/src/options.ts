import { z } from 'zod';
import type { FileFormat } from './formats/file-format.js';

/** What the host gives `files()`, for all of its sources. The paths to import are each source's settings. */
export interface FilesOptions {
  /** Further formats, such as `outlook()` of `@mailkeep/connector-outlook`. The first that matches reads a file. */
  formats?: readonly FileFormat[];
  /** Where a file of such a format is unpacked when it lies in a zip or gzip. Default: the system's folder. */
  tempDir?: string;
  /** The most that one such file may unpack to. Default: 50 GiB. */
  maxTempBytes?: number;
}

function isFormat(value: unknown): boolean {
  const { description, provider, matches, read } = (value ?? {}) as Partial<FileFormat>;
  return Boolean(description && provider) && typeof matches === 'function' && typeof read === 'function';
}

export const optionsSchema = z.strictObject({
  formats: z.array(z.custom<FileFormat>(isFormat, 'Expected a file format, such as outlook()')).default([]),
  tempDir: z.string().min(1).optional(),
  maxTempBytes: z
    .int()
    .positive()
    .default(50 * 1024 ** 3),
});

export type Options = z.output<typeof optionsSchema>;
