import { setTimeout } from 'node:timers/promises';
import type { Scope } from '../archive/kernel.js';
import type { MessageRecord } from '../contracts/records.js';
import { liveRuns } from '../runs/run.js';
import { missingEntries, strayEntries } from '../search/index-health.js';
import { strayVectors } from '../semantic/backlog.js';
import type { Problem } from './problem.js';

const PATIENCE_MS = 2000;

export async function checkEntries(scope: Scope, messages: readonly MessageRecord[]): Promise<Problem[]> {
  const missing = await missingEntries(
    scope,
    messages.map(({ id }) => id),
  );
  return missing.map((id) => ({
    kind: 'index',
    messageId: id,
    message: `Message ${id} is missing or stale in the index. Reindex.`,
  }));
}

export async function checkLeftovers(scope: Scope): Promise<Problem[]> {
  const problems: Problem[] = [];
  for await (const ids of strayEntries(scope)) {
    for (const id of ids) {
      problems.push({
        kind: 'index',
        messageId: id,
        message: `The index has ${id}, which the store has not. Reindex.`,
      });
    }
  }
  for (const messageId of scope.semantic ? await strayVectors(scope) : [])
    problems.push({
      kind: 'index',
      messageId,
      message: `The deleted message ${messageId} has a vector. Reindex, then embed.`,
    });
  const count = await stalledBacklog(scope);
  if (count > 0) problems.push({ kind: 'index', message: `The index is behind by ${count} messages. Reindex.` });
  return problems;
}

/** The size of a backlog that nobody is working off. */
async function stalledBacklog(scope: Scope): Promise<number> {
  const [oldest] = await scope.read(({ backlog }) => backlog.list({ limit: 1 }));
  for (let waited = 0; oldest; waited += 100) {
    const count = await scope.read(async (repositories) => {
      const isStalled = (await repositories.backlog.get([oldest.messageId])).length > 0;
      return isStalled && (await liveRuns(scope, repositories)).length === 0 ? repositories.backlog.count() : 0;
    });
    if (count === 0 || waited >= PATIENCE_MS) return count;
    await setTimeout(100);
  }
  return 0;
}
