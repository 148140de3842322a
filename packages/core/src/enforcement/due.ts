import { Cron } from 'croner';
import type { Scope } from '../archive/kernel.js';
import type { Repositories } from '../contracts/store.js';

type Job = 'retention' | 'audit retention';

const settingOf = (job: Job): string => `last scheduled ${job}`;

/** Also for a rule that is switched on, which must not set off a run that was missed while it was off. */
export function awaitNextTime(scope: Scope, { settings }: Repositories, job: Job): Promise<void> {
  return settings.put([{ name: settingOf(job), value: scope.now() }]);
}

/**
 * Runs `claim` in a transaction if the retention schedule has passed since the last one. The store decides, so several
 * workers claim a time once between them, and a missed one is made up for. `since` gives when each rule was made,
 * so that a first one waits for the next time; with none, nothing is due.
 */
export async function claimIfDue<T>(
  scope: Scope,
  job: Job,
  since: (repositories: Repositories) => Promise<number[]>,
  claim: (repositories: Repositories) => Promise<T>,
): Promise<T | undefined> {
  const { cron } = scope.retention;
  const isDue = async (repositories: Repositories): Promise<boolean> => {
    const times = await since(repositories);
    if (cron === null || times.length === 0) return false;
    const last = Number((await repositories.settings.get([settingOf(job)]))[0]?.value ?? 0);
    const next = new Cron(cron, { utcOffset: 0 }).nextRun(new Date(Math.max(last, Math.min(...times))));
    return next !== null && next.getTime() <= scope.now();
  };
  if (!(await scope.read(isDue))) return undefined;
  return scope.write(async (repositories) => {
    if (!(await isDue(repositories))) return undefined;
    await awaitNextTime(scope, repositories, job);
    return claim(repositories);
  });
}
