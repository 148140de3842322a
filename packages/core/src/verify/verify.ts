import { allDone } from '../all-done.js';
import type { Scope } from '../archive/kernel.js';
import { checkTaskOptions, progressCounter, type TaskOptions } from '../archive/progress.js';
import type { MessageRecord } from '../contracts/records.js';
import { messageOf } from '../errors.js';
import { Originals, orDamage, READ_AHEAD_BYTES, readWeight } from '../originals/read.js';
import { groupByWeight, pages } from '../paging.js';
import { checkChain, checkCommitments } from './audit.js';
import { checkEntries, checkLeftovers } from './index-entries.js';
import type { Problem } from './problem.js';
import { checkTexts } from './texts.js';

/** What `archive.verify` gives. Damage does not reject the call, so check `ok`. */
export interface Verification {
  ok: boolean;
  /** How many were checked. */
  messages: number;
  problems: Problem[];
}

/** Only reads, and may run while mail is being imported. */
export async function verify(scope: Scope, options: TaskOptions = {}): Promise<Verification> {
  checkTaskOptions(options);
  const problems: Problem[] = [];
  await checkChain(scope, {}, (fault) => problems.push({ kind: 'audit', ...fault }));

  // An engine that is down is one problem, and no reason to leave the originals unchecked.
  let canAskIndex = true;
  const checkIndex = async (check: () => Promise<Problem[]>): Promise<void> => {
    try {
      for (const problem of canAskIndex ? await check() : []) problems.push(problem);
    } catch (error) {
      scope.signal.throwIfAborted();
      canAskIndex = false;
      problems.push({ kind: 'index', message: `The index could not be checked: ${messageOf(error)}` });
    }
  };

  const advance = progressCounter(scope, options, await scope.read(({ messages }) => messages.count()));
  let count = 0;
  for await (const page of pages(scope.read, ({ messages }) => messages)) {
    problems.push(...(await checkOriginals(scope, page, advance)), ...(await checkCommitments(scope, page)));
    await checkIndex(() => checkEntries(scope, page));
    count += page.length;
  }
  await checkIndex(() => checkLeftovers(scope));
  problems.push(...(await checkTexts(scope)));
  // A message with another hash is found from both sides.
  const distinct = [...new Map(problems.map((problem) => [problem.message, problem])).values()];
  return { ok: distinct.length === 0, messages: count, problems: distinct };
}

async function checkOriginals(
  scope: Scope,
  page: MessageRecord[],
  advance: (count: number) => void,
): Promise<Problem[]> {
  const originals = await Originals.of(scope, page);
  const problems = new Map<string, Problem>();
  const readThrough = async (message: MessageRecord): Promise<void> => {
    for await (const _chunk of originals.stream(message));
  };
  for (const group of groupByWeight(page, readWeight, READ_AHEAD_BYTES)) {
    const results = await allDone(group.map((message) => orDamage(readThrough(message))));
    group.forEach(({ id }, i) => {
      const error = results[i];
      if (error) problems.set(id, { kind: 'original', messageId: id, message: error.message });
    });
    advance(group.length);
  }
  // A message that was deleted meanwhile has rightly lost its blobs.
  const remaining = await scope.read(({ messages }) => messages.revisions([...problems.keys()]));
  return remaining.flatMap(({ id }) => problems.get(id) ?? []);
}
