import type { Json } from '@mailkeep/core';
import { z } from 'zod';

const stateSchema = z.object({
  /** The next link or the delta link. Without one, the folder is enumerated from its start. */
  link: z.string().optional(),
  /** How many messages an unfinished enumeration has shown. */
  listed: z.number().optional(),
  /** What the last enumeration lacked. */
  gap: z.object({ expected: z.number(), found: z.number() }).optional(),
});

export type FolderState = z.output<typeof stateSchema>;

const cursorSchema = z.object({ folders: z.record(z.string(), stateSchema) });

/** By folder id. A cursor of another shape starts over, which stores nothing twice. */
export function statesIn(cursor: Json): Map<string, FolderState> {
  return new Map(Object.entries(cursorSchema.safeParse(cursor).data?.folders ?? {}));
}

export function cursorOf(states: ReadonlyMap<string, FolderState>): Json {
  return JSON.parse(JSON.stringify({ folders: Object.fromEntries(states) }));
}
