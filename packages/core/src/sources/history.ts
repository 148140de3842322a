import { z } from 'zod';
import type { Scope } from '../archive/kernel.js';
import { type Page, type PageOptions, pageShape, readPage } from '../paging.js';
import { parseOptions } from '../parse-options.js';
import { type Run, toRun } from '../runs/run.js';
import { openSource } from './source.js';

/** Something that a source has and the archive lacks, and why, as `sources.skipped` lists it. */
export interface SkippedItem {
  kind: 'excluded' | 'failed';
  mailbox: string;
  /** The source's name for the item; empty if the whole mailbox failed. */
  key: string;
  reason: string;
  /** The last run that met it. */
  runId: string;
}

/** Narrows `sources.skipped` to one kind, or to the items that one run was the last to meet. */
export interface SkippedOptions extends PageOptions {
  kind?: SkippedItem['kind'];
  runId?: string;
}

export function listRuns(scope: Scope, sourceId: string, options: PageOptions = {}): Promise<Page<Run>> {
  const paging = parseOptions(z.strictObject(pageShape(scope.limits.maxPageSize)), options, 'list options');
  return scope.read(async (repositories) => {
    await openSource(scope, repositories, sourceId, 'read');
    const where = { sourceId, kind: 'sync' } as const;
    const page = await readPage(repositories.runs, z.uuid(), { ...paging, where, descending: true });
    return { ...page, items: page.items.map((run) => toRun(scope, run)) };
  });
}

export function listSkipped(scope: Scope, sourceId: string, options: SkippedOptions = {}): Promise<Page<SkippedItem>> {
  const schema = z.strictObject({
    ...pageShape(scope.limits.maxPageSize),
    kind: z.enum(['excluded', 'failed']).optional(),
    runId: z.uuid().optional(),
  });
  const { limit, cursor, ...where } = parseOptions(schema, options, 'list options');
  return scope.read(async (repositories) => {
    await openSource(scope, repositories, sourceId, 'read');
    const listing = { limit, cursor, where: { ...where, sourceId }, descending: false };
    const page = await readPage(repositories.skipped, z.string().regex(/^[0-9a-f]{32}$/), listing);
    const items = page.items.map(({ kind, mailbox, itemKey, reason, runId }) => {
      return { kind, mailbox, key: itemKey, reason, runId };
    });
    return { ...page, items };
  });
}
