import { createHash, type Hash } from 'node:crypto';
import type { Json } from '@mailkeep/core';
import { z } from 'zod';
import type { DiskFile } from '../disk/disk-file.js';
import type { Survey } from '../disk/survey.js';
import type { Pace } from '../pace.js';

const cursorSchema = z.object({
  /** How many files were begun. All are done, except the last if there is an `inside`. */
  files: z.int().positive(),
  /** Of the keys, sizes and times of those files. */
  digest: z.string(),
  /** The key of the last item done and, where the format can go straight there, its `resumeAt`. */
  inside: z.object({ key: z.string(), offset: z.number().positive().nullable() }).nullable(),
});

type Cursor = z.infer<typeof cursorSchema>;
export type Inside = NonNullable<Cursor['inside']>;

/** The files begun so far. */
class Trail {
  files = 0;
  /** The size of all but the latest. */
  bytesBefore = 0;
  #latestBytes = 0;
  readonly #hash: Hash;
  #digest?: string;

  /** `rules` names the settings that decide what a file yields. */
  constructor(rules: string) {
    this.#hash = createHash('sha256').update(rules);
  }

  add({ key, size, mtimeMs, ctimeMs }: DiskFile): void {
    // ctime, because copying tools put mtime back.
    this.#hash.update(`${key}\0${size}\0${mtimeMs}\0${ctimeMs}\0`);
    this.#digest = undefined;
    this.files++;
    this.bytesBefore += this.#latestBytes;
    this.#latestBytes = size;
  }

  cursor(inside: Inside | null): Cursor {
    this.#digest ??= this.#hash.copy().digest('base64url');
    return { files: this.files, digest: this.#digest, inside };
  }
}

interface Start {
  trail: Trail;
  /** Files that are done but hold something to try again. */
  revisit: DiskFile[];
  interrupted?: { file: DiskFile; inside: Inside };
  rest: AsyncGenerator<DiskFile>;
}

/** Goes to the cursor if all that lies before it is unchanged, and otherwise to the beginning. */
export async function findStart(
  survey: Survey,
  saved: Json,
  { rules, needsRetry, pace }: { rules: string; needsRetry: (key: string) => boolean; pace: Pace },
): Promise<Start> {
  const beginning = (): Start => ({ trail: new Trail(rules), revisit: [], rest: survey.files() });
  const cursor = cursorSchema.safeParse(saved).data;
  const start = beginning();
  if (!cursor) return start;

  while (start.trail.files < cursor.files) {
    await pace();
    const next = await start.rest.next();
    if (next.done) break;
    const file = next.value;
    start.trail.add(file);
    if (cursor.inside && start.trail.files === cursor.files) start.interrupted = { file, inside: cursor.inside };
    else if (needsRetry(file.key)) start.revisit.push(file);
  }
  return start.trail.cursor(null).digest === cursor.digest ? start : beginning();
}
