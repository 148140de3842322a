import type { Scope } from '../archive/kernel.js';
import type { ExtractionRecord, TextState } from '../contracts/records.js';
import type { Repositories } from '../contracts/store.js';
import { pages } from '../paging.js';
import { OFFERED_SETTING, unanswered } from './uses.js';

/** Another extractor may do better with these. */
const LACKING: TextState[] = ['cut', 'unsupported', 'too_large', 'failed'];

async function newNames({ extractors }: Scope, { settings }: Repositories): Promise<string[]> {
  const offered = (await settings.get([OFFERED_SETTING]))[0]?.value;
  return extractors.map(({ name }) => name).filter((name) => !(Array.isArray(offered) && offered.includes(name)));
}

export async function hasFilesToOffer(scope: Scope): Promise<boolean> {
  if (scope.extractors.length === 0) return false;
  return scope.read(async (repositories) => {
    const state = (await newNames(scope, repositories)).length > 0 ? ['pending' as const, ...LACKING] : 'pending';
    return (await repositories.extractions.list({ where: { state }, limit: 1 })).length > 0;
  });
}

/** Makes the files that lack text pending again, for extractors that have not seen them. Their mail is then in doubt. */
export async function offerAgain(scope: Scope, { retryFailed = false } = {}): Promise<void> {
  const names = await scope.read((repositories) => newNames(scope, repositories));
  if (names.length === 0 && !retryFailed) return;
  const reopen = (record: ExtractionRecord): ExtractionRecord[] => {
    if (!LACKING.includes(record.state)) return [];
    if (record.state !== 'cut' && (retryFailed || record.answered.length === 0)) return [unanswered(record)];
    const isNew = names.some((name) => !record.answered.includes(name));
    return isNew ? [{ ...record, state: 'pending', verdict: record.state, attempts: 0 }] : [];
  };
  for await (const page of pages(scope.read, ({ extractions }) => extractions, { where: { state: LACKING } })) {
    scope.signal.throwIfAborted();
    await scope.write(async ({ extractions }) =>
      extractions.put((await extractions.get(page.map(({ sha256 }) => sha256))).flatMap(reopen)),
    );
  }
  await scope.write(async (repositories) => {
    const { settings, extractions } = repositories;
    // A process without extractors may have added files meanwhile, behind the pages.
    const left = pages(
      (work) => work(repositories),
      () => extractions,
      { where: { state: 'unsupported' } },
    );
    for await (const page of left) await extractions.put(page.filter(({ answered }) => !answered[0]).map(unanswered));
    await settings.put([{ name: OFFERED_SETTING, value: scope.extractors.map(({ name }) => name) }]);
  });
}
