import type { Run, SkippedItem, Sources } from '@mailkeep/core';
import type { Failure, Outcome } from '../command.js';
import { count, formatNumber } from '../output/format.js';
import type { Line } from '../output/line.js';

const MAX_FAILED = 50;
const MAX_REASONS = 5;
const LIST_ALL = 'mailkeep status --skipped lists them all.';

/** The counts of a run, its failed items, and the commonest reasons for exclusion. */
export async function runOutcome(
  sources: Sources,
  run: Run,
  pageSize: number,
): Promise<Outcome & { failures: Failure[] }> {
  const { seen, stored, duplicates, excluded, failed } = run;
  // One page is enough for a digest, however much was skipped.
  const sample = async (kind: SkippedItem['kind'], limit: number): Promise<SkippedItem[]> =>
    run[kind] > 0 ? (await sources.skipped(run.sourceId, { runId: run.id, kind, limit })).items : [];
  const excludedItems = await sample('excluded', pageSize);
  const failures: Failure[] = [];
  if (failed > 0) {
    const details = (await sample('failed', Math.min(MAX_FAILED, pageSize))).map((item) => `  ${describeItem(item)}`);
    if (details.length < failed) details.push(`  ${LIST_ALL}`);
    failures.push({ message: `${count(failed, 'item')} failed. Running this again tries them again.`, details });
  }
  if (run.status !== 'completed') failures.push({ message: `The run did not finish: ${run.error ?? run.status}` });
  const summary =
    `${count(seen, 'item')} seen: ${formatNumber(stored)} stored, ${count(duplicates, 'duplicate')}, ` +
    `${formatNumber(excluded)} excluded, ${formatNumber(failed)} failed.`;
  return {
    json: { seen, stored, duplicates, excluded, failed },
    lines: () => [summary, ...digest(excludedItems, excluded)],
    failures,
  };
}

export function describeItem({ key, mailbox, reason }: SkippedItem): string {
  return `${key || `The mailbox ${mailbox}`}: ${reason}`;
}

function digest(items: SkippedItem[], total: number): Line[] {
  if (items.length === 0) return [];
  const groups = new Map<string, { example: SkippedItem; size: number }>();
  for (const item of items) {
    const group = groups.get(item.reason) ?? { example: item, size: 0 };
    groups.set(item.reason, { ...group, size: group.size + 1 });
  }
  const commonest = [...groups.values()].sort((a, b) => b.size - a.size).slice(0, MAX_REASONS);
  return [
    '',
    items.length < total ? `Excluded, in a sample of ${formatNumber(items.length)}:` : 'Excluded:',
    ...commonest.flatMap(({ example, size }) => [
      `  ${example.reason}`,
      `    ${example.key}${size > 1 ? ` and ${formatNumber(size - 1)} more` : ''}`,
    ]),
    ...(commonest.length < total ? [LIST_ALL] : []),
  ];
}
