import { z } from 'zod';

export const cursorSchema = z.object({
  /** History is read from here on. */
  historyId: z.string(),
  /** A full listing, until it has been compared with the server's count. */
  listing: z
    .object({
      pageToken: z.string().optional(),
      found: z.number(),
      /** Messages that arrived since it began, which it need not have shown. */
      added: z.number(),
      /** The server's count, once the last page is read. */
      total: z.number().optional(),
    })
    .optional(),
  /** What the last listing lacked, and whether the one before it did too. */
  gap: z.object({ expected: z.number(), found: z.number(), isConfirmed: z.boolean() }).optional(),
});

export type Cursor = z.output<typeof cursorSchema>;
export type Listing = NonNullable<Cursor['listing']>;
