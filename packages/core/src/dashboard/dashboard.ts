import { allowedMail } from '../access/mail.js';
import type { Scope } from '../archive/kernel.js';
import type { Method } from '../archive/method.js';
import type { Source } from '../sources/source.js';
import { listSources } from '../sources/sources.js';
import { DAY_MS, isoTime } from '../time.js';
import { type IndexHealth, indexHealth } from './statistics.js';

const HISTORY_DAYS = 30;
const ALL_DAYS = 2 ** 20;
const TOP_SENDERS = 10;

/** Every figure covers only the mail and the sources that the caller may read. Sizes are those of the originals. */
export interface Dashboard {
  /** `failedIngestionsLast7Days` counts the sources whose latest run began in that time and failed. */
  stats(): Promise<{ totalEmailsArchived: number; totalStorageUsed: number; failedIngestionsLast7Days: number }>;
  /** Messages archived on each of the last 30 days in UTC, oldest first. A day without any is left out. */
  history(): Promise<{ history: { date: string; count: number }[] }>;
  /** Messages by the month in which they were sent, as `2024-01`, oldest first. A month without any is left out. */
  timeline(): Promise<{ months: { month: string; count: number }[] }>;
  sources(): Promise<SourceUsage[]>;
  /** The ten addresses that sent most. */
  insights(): Promise<{ topSenders: { sender: string; count: number }[] }>;
  indexHealth(): Promise<IndexHealth>;
}

/** One source's share of the archive, as `dashboard.sources` gives it. `storageUsed` is in bytes. */
export interface SourceUsage extends Pick<Source, 'id' | 'name' | 'provider' | 'status'> {
  emailCount: number;
  storageUsed: number;
}

export function dashboardApi(method: Method): Dashboard {
  const figure = <T>(work: (scope: Scope) => Promise<T>): (() => Promise<T>) =>
    method('read the dashboard', 'read:dashboard', work);
  return {
    stats: figure(stats),
    history: figure(history),
    timeline: figure(timeline),
    sources: figure(sourceUsage),
    insights: figure(insights),
    indexHealth: figure((scope) => indexHealth(scope, allowedMail(scope, 'read'))),
  };
}

async function stats(scope: Scope): ReturnType<Dashboard['stats']> {
  const { count, sizeBytes } = await scope.read(({ messages }) => messages.totals(allowedMail(scope, 'read')));
  const since = isoTime(scope.now() - 7 * DAY_MS);
  const failed = (await listSources(scope)).filter(
    ({ status, lastSyncStartedAt }) => status === 'error' && (lastSyncStartedAt ?? '') >= since,
  );
  return { totalEmailsArchived: count, totalStorageUsed: sizeBytes, failedIngestionsLast7Days: failed.length };
}

async function history(scope: Scope): ReturnType<Dashboard['history']> {
  const start = Math.floor(scope.now() / DAY_MS) - HISTORY_DAYS + 1;
  const where = allowedMail(scope, 'read');
  const groups = await scope.read(({ messages }) => messages.groups({ by: 'archivedDay', where, limit: ALL_DAYS }));
  const days = groups
    .filter(({ key }) => Number(key) >= start)
    .map(({ key, count }) => ({ date: isoTime(Number(key) * DAY_MS).slice(0, 10), count }));
  return { history: days.sort((a, b) => a.date.localeCompare(b.date)) };
}

async function timeline(scope: Scope): ReturnType<Dashboard['timeline']> {
  const where = allowedMail(scope, 'read');
  const counts = new Map<string, number>();
  for (const { key, count } of await scope.read(({ messages }) =>
    messages.groups({ by: 'sentDay', where, limit: ALL_DAYS }),
  )) {
    const month = isoTime(Number(key) * DAY_MS).slice(0, 7);
    counts.set(month, (counts.get(month) ?? 0) + count);
  }
  return {
    months: [...counts].map(([month, count]) => ({ month, count })).sort((a, b) => a.month.localeCompare(b.month)),
  };
}

async function sourceUsage(scope: Scope): Promise<SourceUsage[]> {
  const sources = await listSources(scope);
  const where = allowedMail(scope, 'read', {
    op: 'in',
    field: 'ingestionSourceId',
    values: sources.map(({ id }) => id),
  });
  const groups = await scope.read(({ messages }) =>
    messages.groups({ by: 'ingestionSourceId', where, limit: sources.length }),
  );
  const byId = new Map(groups.map((group) => [group.key, group]));
  return sources.map(({ id, name, provider, status }) => {
    return {
      id,
      name,
      provider,
      status,
      emailCount: byId.get(id)?.count ?? 0,
      storageUsed: byId.get(id)?.sizeBytes ?? 0,
    };
  });
}

async function insights(scope: Scope): ReturnType<Dashboard['insights']> {
  const where = allowedMail(scope, 'read');
  const groups = await scope.read(({ messages }) => messages.groups({ by: 'senderEmail', where, limit: TOP_SENDERS }));
  return { topSenders: groups.map(({ key, count }) => ({ sender: key, count })) };
}
