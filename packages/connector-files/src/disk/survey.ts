import type { DiskFile } from './disk-file.js';
import { type Guide, walk } from './walk.js';

/** A larger tree is walked a second time instead of being remembered. */
const MAX_REMEMBERED = 20_000;

export interface Survey {
  totalBytes: number;
  files(): AsyncGenerator<DiskFile>;
}

/** Walks the paths once before reading, because progress needs their size. */
export async function survey(paths: readonly string[], guide: Guide): Promise<Survey> {
  let remembered: DiskFile[] | undefined = [];
  let totalBytes = 0;
  for await (const file of walk(paths, guide)) {
    totalBytes += file.size;
    if (remembered && remembered.push(file) > MAX_REMEMBERED) remembered = undefined;
  }
  return {
    totalBytes,
    async *files() {
      if (remembered) for (const file of remembered) yield file;
      else yield* walk(paths, guide);
    },
  };
}
