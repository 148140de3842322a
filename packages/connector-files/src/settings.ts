import { z } from 'zod';

const path = z
  .string()
  .min(1)
  .refine((value) => !value.includes('\0'), 'A path cannot hold a NUL character');

export const settingsSchema = z.strictObject({
  localFilePath: z
    .union([path, z.array(path)])
    .optional()
    .describe('The file or folder to import, or a list of them'),
  uploadedFilePath: path.optional().describe('The filePath that an upload gave'),
  uploadedFileName: z.string().optional().describe('A note of what the upload was called; it has no effect'),
  mailbox: z
    .string()
    .trim()
    .min(1)
    .default('local')
    .describe('The address of the mailbox that the mail is archived under'),
  mboxDialect: z
    .enum(['auto', 'mboxo', 'mboxrd', 'mboxcl', 'mboxcl2'])
    .default('auto')
    .describe('How mbox files delimit messages and quote "From " lines'),
});

/** The `providerConfig` of a file import, with its defaults filled in. */
export type FilesSettings = z.output<typeof settingsSchema>;

export type Dialect = FilesSettings['mboxDialect'];
