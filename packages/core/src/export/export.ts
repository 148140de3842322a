import { resolve } from 'node:path';
import { z } from 'zod';
import { allDone } from '../all-done.js';
import type { Scope } from '../archive/kernel.js';
import { progressCounter, type TaskOptions, taskShape } from '../archive/progress.js';
import { recordAudit } from '../audit/chain.js';
import type { JsonObject } from '../contracts/plugin.js';
import type { MessageRecord } from '../contracts/records.js';
import { asMailkeepError, isMailkeepError, parseOptions } from '../errors.js';
import type { Filter } from '../filter/filter.js';
import { filterSchema } from '../filter/normalize.js';
import { Originals, orDamage, READ_AHEAD_BYTES, readWeight } from '../originals/read.js';
import { groupByWeight } from '../paging.js';
import type { MessageFailure } from '../search/indexer.js';
import { allMatches, compileQuery, type Matches } from '../search/matches.js';
import { isoTime } from '../time.js';
import { emlTarget } from './eml.js';
import { createManifest, type Manifest } from './manifest.js';
import { mboxTarget } from './mbox.js';
import type { Target } from './target.js';
import { zipTarget } from './zip.js';

export interface ExportOptions extends TaskOptions {
  /** Default: everything. */
  query?: string;
  filter?: Filter;
  /** `eml` is a folder tree with one file a message, and `zip` is that tree in one file. */
  format: 'eml' | 'mbox' | 'zip';
  /** The path of a new file, or for `eml` of a new or empty folder. */
  out: string;
}

export interface ExportResult {
  exported: number;
  failed: number;
  /** Damaged messages, and those that could not be searched. The manifest lists them too. */
  failures: MessageFailure[];
}

const optionsSchema = z.strictObject({
  ...taskShape,
  query: z.string().default(''),
  filter: filterSchema.optional(),
  format: z.enum(['eml', 'mbox', 'zip']),
  out: z.string().min(1),
});

const TARGETS = { eml: emlTarget, mbox: mboxTarget, zip: zipTarget };

export async function exportMessages(scope: Scope, options: ExportOptions): Promise<ExportResult> {
  const { query, filter, format, out } = parseOptions(optionsSchema, options, 'export options');
  const matches = await allMatches(scope, await compileQuery(scope, query), filter);
  const request: JsonObject = JSON.parse(JSON.stringify({ format, query, filter }));
  const event = { actionType: 'EXPORT', targetType: 'ArchivedEmail', targetId: null } as const;
  let target: Target | undefined;
  let manifest: Manifest | undefined;
  try {
    target = await TARGETS[format](resolve(out));
    const head = { version: 1, tenantId: scope.tenantId, exportedAt: isoTime(scope.now()), ...request };
    manifest = await createManifest(target.manifestPath, head);
    // Before the first byte, so that a crash cannot leave an export without an entry.
    await recordAudit(scope, { ...event, details: { ...request, matches: matches.total } });
    const result = await writeAll(scope, matches, target, manifest, progressCounter(scope, options, matches.total));
    const manifestSha256 = await manifest.finish(result.failures);
    await target.finish();
    const { exported, failed } = result;
    await recordAudit(scope, { ...event, details: { ...request, exported, failed, manifestSha256 } });
    return result;
  } catch (error) {
    await Promise.allSettled([manifest?.discard(), target?.discard()]);
    scope.signal.throwIfAborted();
    throw asMailkeepError(error, 'STORAGE_FAILED', `Could not export to ${out}`);
  }
}

async function writeAll(
  scope: Scope,
  matches: Matches,
  target: Target,
  manifest: Manifest,
  advance: (count: number) => void,
): Promise<ExportResult> {
  const failures = [...matches.unknown];
  let exported = 0;
  for await (const page of matches.pages) {
    const originals = await Originals.of(scope, page);
    for (const group of groupByWeight(page, readWeight, READ_AHEAD_BYTES)) {
      // Each is read and checked whole first, so that no part of a damaged one is written.
      const contents = await allDone(
        group.map(async (message) => ({ message, bytes: await orDamage(originals.whole(message)) })),
      );
      const entries: JsonObject[] = [];
      for (const { message, bytes } of contents) {
        if (isMailkeepError(bytes)) failures.push({ id: message.id, reason: bytes.message });
        else entries.push({ ...describe(message), ...(await target.add(message, bytes)) });
      }
      await manifest.add(entries);
      exported += entries.length;
      advance(group.length);
    }
  }
  return { exported, failed: failures.length, failures };
}

/** The hash, and the envelope, which the exported bytes do not carry. */
function describe(message: MessageRecord): JsonObject {
  const { id, sha256, sizeBytes, userEmail, folders, tags, envelopeRecipients, isReconstructed } = message;
  const times = { sentAt: isoTime(message.sentAt), sourceTime: isoTime(message.sourceTime) };
  return { id, sha256, sizeBytes, mailbox: userEmail, folders, tags, envelopeRecipients, isReconstructed, ...times };
}
