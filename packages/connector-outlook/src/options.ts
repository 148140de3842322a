import { z } from 'zod';
import { charsetOf } from './mapi/code-pages.js';

/** What `outlook()` takes: a fallback for old text, and the limits of the process that reads the files. */
export interface OutlookOptions {
  /** The Windows code page of 8-bit text that names none, such as the folder names of an ANSI PST. Default: 1252. */
  defaultCodePage?: number;
  /** For one item. Opening a file gets this once, and once more for every 256 MiB. Default: two minutes. */
  timeoutMs?: number;
  /** The heap of the reading process, which holds the index of the PST. Default: 2 GiB. */
  maxHeapBytes?: number;
}

export const optionsSchema = z.strictObject({
  defaultCodePage: z
    .int()
    .refine((page) => charsetOf(page) !== undefined, 'Expected a Windows code page, such as 1252, 1251 or 932')
    .default(1252),
  timeoutMs: z.int().positive().default(120_000),
  maxHeapBytes: z
    .int()
    .min(32 * 2 ** 20)
    .default(2 ** 31),
});

export type Options = z.output<typeof optionsSchema>;
