import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { forEachAtOnce } from '../all-done.js';
import { exclusively, inTurn } from '../archive/exclusive.js';
import type { Scope } from '../archive/kernel.js';
import { progressCounter, type TaskOptions, taskShape } from '../archive/progress.js';
import type { Filter } from '../filter/filter.js';
import { pages } from '../paging.js';
import { parseOptions } from '../parse-options.js';
import { drainBacklog, type MessageFailure } from '../search/indexer.js';
import { type Carrier, pendingCarriers, readerOf } from './carriers.js';
import { hasFilesToOffer, offerAgain } from './offer.js';
import { type Outcome, Round } from './round.js';
import { saveOutcomes } from './save.js';

/** What `archive.extract` takes. Its progress counts files, not messages. */
export interface ExtractOptions extends TaskOptions {
  /** Also tries the files again that failed, or were unsupported or too large, as after a change of options. */
  retryFailed?: boolean;
}

/** In distinct files. */
export interface ExtractResult {
  /** Those that got their text, whole or cut. */
  extracted: number;
  withoutText: number;
  /** Those that wait for an extractor that is down. */
  pending: number;
  /** Why they wait. */
  problems: string[];
}

/** One process at a time has a tenant's files, so none is extracted twice. */
const LEASE = 'extract';
const AT_ONCE = 8;
/** What is read at once and saved together. */
const GROUP_BYTES = 32 * 1024 * 1024;
const FILE_BYTES = GROUP_BYTES / 64;
/** A slow extractor's results are searchable at least this often. */
const INDEX_EVERY_MS = 10_000;

export async function extract(scope: Scope, options: ExtractOptions = {}): Promise<ExtractResult> {
  parseOptions(z.strictObject({ ...taskShape, retryFailed: z.boolean().optional() }), options, 'extract options');
  const hasWork = options.retryFailed ? scope.extractors.length > 0 : await hasFilesToOffer(scope);
  const done = hasWork ? await inTurn(scope, LEASE, (own) => runRound(own, options)) : undefined;
  await drainBacklog(scope);
  const pending = await scope.read(({ extractions }) => extractions.count({ state: 'pending' }));
  const problems = scope.extractors.length > 0 ? (done?.problems ?? []) : ['This process has no extractor.'];
  return { extracted: 0, withoutText: 0, ...done, pending, problems: pending > 0 ? problems : [] };
}

export async function extractInBackground(scope: Scope): Promise<void> {
  if ((await hasFilesToOffer(scope)) && (await exclusively(scope, LEASE, (own) => runRound(own, {}))))
    await drainBacklog(scope);
}

/** For work that needs every match: extracts and indexes what waits, and gives the messages that still lack text. */
export async function extractFor(scope: Scope, filter: Filter): Promise<MessageFailure[]> {
  const done = (await hasFilesToOffer(scope)) ? await inTurn(scope, LEASE, (own) => runRound(own, {})) : undefined;
  const cause = scope.extractors.length > 0 ? (done?.problems[0] ?? 'Try again.') : 'This process has no extractor.';
  const failures = new Map<string, MessageFailure>();
  const notePending = async (): Promise<void> => {
    for await (const page of pages(scope.read, ({ fileUses }) => fileUses, { where: { pendingIn: filter } }))
      for (const { messageId: id } of page)
        failures.set(id, { id, reason: `An attachment is not extracted yet. ${cause}` });
  };
  // Before, since another process may finish a file meanwhile; and after, since indexing may find a text lost.
  await notePending();
  for (const failure of await drainBacklog(scope)) failures.set(failure.id, failure);
  await notePending();
  return [...failures.values()];
}

async function runRound(scope: Scope, options: ExtractOptions): Promise<Omit<ExtractResult, 'pending'>> {
  await offerAgain(scope, options);
  const where = { state: 'pending' } as const;
  const advance = progressCounter(scope, options, await scope.read(({ extractions }) => extractions.count(where)));
  const round = new Round(scope);
  const counts = { extracted: 0, withoutText: 0 };
  let indexedAt = performance.now();
  for await (const group of groups(pendingCarriers(scope))) {
    const outcomes: Outcome[] = [];
    const files = group.flatMap((carrier) => {
      const read = readerOf(scope, carrier);
      return carrier.records.map((record) => ({ record, read }));
    });
    await forEachAtOnce(files, AT_ONCE, async ({ record, read }) => {
      const outcome = await round.extract(record, read);
      if (!isDeepStrictEqual(outcome.record, record)) outcomes.push(outcome);
      advance(1);
    });
    await saveOutcomes(scope, outcomes);
    for (const { state, textHash } of outcomes.map(({ record }) => record))
      if (state !== 'pending') counts[state === 'extracted' || textHash ? 'extracted' : 'withoutText']++;
    if (performance.now() - indexedAt < INDEX_EVERY_MS) continue;
    await drainBacklog(scope).catch((error: unknown) => {
      scope.signal.throwIfAborted();
      scope.events.fail(error, scope.tenantId, 'Could not index extracted text yet');
    });
    indexedAt = performance.now();
  }
  const problems = [...round.problems.values()];
  for (const error of problems) scope.events.fail(error, scope.tenantId, 'An extractor is down; its files wait');
  return { ...counts, problems: problems.map(({ message }) => message) };
}

async function* groups(carriers: AsyncIterable<Carrier>): AsyncGenerator<Carrier[]> {
  const group: Carrier[] = [];
  let weight = 0;
  for await (const carrier of carriers) {
    group.push(carrier);
    weight += carrier.message.sizeBytes + carrier.records.length * FILE_BYTES;
    if (weight < GROUP_BYTES) continue;
    weight = 0;
    yield group.splice(0);
  }
  if (group.length > 0) yield group;
}
