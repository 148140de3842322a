import { resolve } from 'node:path';
import { z } from 'zod';
import { allowedMail } from '../access/mail.js';
import { allDone } from '../all-done.js';
import type { Scope } from '../archive/kernel.js';
import { progressCounter, type TaskOptions, taskShape } from '../archive/progress.js';
import { recordAudit } from '../audit/chain.js';
import type { JsonObject } from '../contracts/plugin.js';
import type { MessageRecord } from '../contracts/records.js';
import { asMailkeepError, isMailkeepError, MailkeepError } from '../errors.js';
import type { Filter } from '../filter/filter.js';
import { filterSchema } from '../filter/normalize.js';
import { Originals, orDamage, READ_AHEAD_BYTES, readWeight } from '../originals/read.js';
import { groupByWeight } from '../paging.js';
import { parseOptions } from '../parse-options.js';
import { type SearchFilters, searchFiltersSchema } from '../search/filters.js';
import type { MessageFailure } from '../search/indexer.js';
import { allMatches, compileQuery, type Matches } from '../search/matches.js';
import { isoTime } from '../time.js';
import { emlTarget } from './eml.js';
import { createManifest, type Manifest } from './manifest.js';
import { mboxTarget } from './mbox.js';
import { type Chunks, Outlet, type Target } from './target.js';
import { zipTarget } from './zip.js';

/** Which mail an export or a restore takes. The query and all filters must match. */
export interface ExportSelection extends SearchFilters {
  /** Default: everything. */
  query?: string;
  filter?: Filter;
}

/** What `archive.export` writes, and where on the server's disk. For a download, see `exportStream`. */
export interface ExportOptions extends ExportSelection, TaskOptions {
  /** `eml` is a folder tree with one file a message, and `zip` is that tree in one file. */
  format: 'eml' | 'mbox' | 'zip';
  /** The path of a new file, or for `eml` of a new or empty folder. */
  out: string;
}

/** What `archive.export` wrote. It resolves despite damaged messages, so check `failed`. */
export interface ExportResult {
  exported: number;
  failed: number;
  /** Damaged messages, and those that could not be searched. The manifest lists them too. */
  failures: MessageFailure[];
}

export const selectionSchema = searchFiltersSchema.extend({
  query: z.string().default(''),
  filter: filterSchema.optional(),
});

const optionsSchema = selectionSchema.extend({
  ...taskShape,
  format: z.enum(['eml', 'mbox', 'zip']),
  out: z.string().min(1),
});

const TARGETS: Record<ExportOptions['format'], (out: string) => Promise<Target>> = {
  eml: emlTarget,
  mbox: async (out) => mboxTarget(await Outlet.file(out), `${out}.manifest.json`),
  zip: async (out) => zipTarget(await Outlet.file(out), `${out}.manifest.tmp`),
};

interface Plan {
  /** As the manifest and the audit chain show it. */
  request: JsonObject;
  matches: Matches;
}

export async function exportMessages(scope: Scope, options: ExportOptions): Promise<ExportResult> {
  const {
    format,
    out,
    onProgress: _,
    signal: __,
    ...selection
  } = parseOptions(optionsSchema, options, 'export options');
  const plan = await planExport(scope, format, selection);
  try {
    return await runExport(scope, plan, await TARGETS[format](resolve(out)), options);
  } catch (error) {
    scope.signal.throwIfAborted();
    throw asMailkeepError(error, 'STORAGE_FAILED', `Could not export to ${out}`);
  }
}

export async function planExport(scope: Scope, format: string, selection: ExportSelection): Promise<Plan> {
  const { query = '', filter, ...filters } = selection;
  const matches = await allMatches(
    scope,
    await compileQuery(scope, query, filters),
    allowedMail(scope, 'export', filter),
  );
  return { request: JSON.parse(JSON.stringify({ format, query, filter, ...filters })), matches };
}

/** `onStart` is called once the export is on record. */
export async function runExport(
  scope: Scope,
  { request, matches }: Plan,
  target: Target,
  options: TaskOptions & { onStart?(): void },
): Promise<ExportResult> {
  const event = { actionType: 'EXPORT', targetType: 'ArchivedEmail', targetId: null } as const;
  let manifest: Manifest | undefined;
  try {
    const head = { version: 1, tenantId: scope.tenantId, exportedAt: isoTime(scope.now()), ...request };
    if (target.manifestPath) manifest = await createManifest(target.manifestPath, head);
    // Before the first byte, so that a crash cannot leave an export without an entry.
    await recordAudit(scope, { ...event, details: { ...request, matches: matches.total } });
    options.onStart?.();
    const result = await writeAll(scope, matches, target, manifest, progressCounter(scope, options, matches.total));
    const { exported, failed, failures } = result;
    if (!manifest && failures[0]) {
      throw new MailkeepError('DAMAGED', `The export lacks ${failed} messages. ${failures[0].reason}`);
    }
    const manifestSha256 = await manifest?.finish(failures);
    await target.finish();
    await recordAudit(scope, { ...event, details: { ...request, exported, failed, manifestSha256 } });
    return result;
  } catch (error) {
    await Promise.allSettled([manifest?.discard(), target.discard()]);
    throw error;
  }
}

async function writeAll(
  scope: Scope,
  matches: Matches,
  target: Target,
  manifest: Manifest | undefined,
  advance: (count: number) => void,
): Promise<ExportResult> {
  const failures = [...matches.unknown];
  let exported = 0;
  for await (const page of matches.pages) {
    const originals = await Originals.of(scope, page);
    for (const group of groupByWeight(page, readWeight, READ_AHEAD_BYTES)) {
      // Each is read and checked whole first, so that no part of a damaged one is written.
      const contents = await allDone(
        group.map(async (message) => ({ message, bytes: await orDamage(checked(originals, message)) })),
      );
      const entries: JsonObject[] = [];
      for (const { message, bytes } of contents) {
        if (isMailkeepError(bytes)) failures.push({ id: message.id, reason: bytes.message });
        else entries.push({ ...describe(message), ...(await target.add(message, bytes)) });
      }
      await manifest?.add(entries);
      exported += entries.length;
      advance(group.length);
    }
  }
  return { exported, failed: failures.length, failures };
}

/** A large message is read twice rather than held, so that slow readers cannot fill the memory. */
async function checked(originals: Originals, message: MessageRecord): Promise<Chunks> {
  if (message.sizeBytes <= READ_AHEAD_BYTES) return [await originals.whole(message)];
  for await (const _chunk of originals.stream(message));
  return originals.stream(message);
}

/** The hash, and the envelope, which the exported bytes do not carry. */
function describe(message: MessageRecord): JsonObject {
  const { id, sha256, sizeBytes, userEmail, folders, tags, envelopeRecipients, isReconstructed } = message;
  const times = { sentAt: isoTime(message.sentAt), sourceTime: isoTime(message.sourceTime) };
  return { id, sha256, sizeBytes, mailbox: userEmail, folders, tags, envelopeRecipients, isReconstructed, ...times };
}
