import { Cron } from 'croner';
import type { Scope } from '../archive/kernel.js';
import type { Repositories } from '../contracts/store.js';
import { listAll } from '../paging.js';
import { enqueueRun } from '../runs/dispatch.js';
import { isInterrupted } from '../runs/run.js';
import { beginRetention } from './enforce.js';
import { LIFECYCLE_WORKER, stateOf } from './run.js';

const LAST_SCHEDULED = 'last scheduled retention';

/** The store says whether a run is due. So several workers start one between them, and a missed one is made up for. */
async function isDue(scope: Scope, cron: string, repositories: Repositories): Promise<boolean> {
  const { policies, labels, settings, runs } = repositories;
  const rules = [...(await listAll(policies)).filter(({ isActive }) => isActive), ...(await listAll(labels))];
  if (rules.length === 0) return false;
  // A first policy, or one that is switched on again, waits for the next time on the schedule.
  const oldest = rules.reduce(
    (time, rule) => Math.min(time, 'updatedAt' in rule ? Number(rule.updatedAt) : rule.createdAt),
    Infinity,
  );
  const since = Math.max(oldest, Number((await settings.get([LAST_SCHEDULED]))[0]?.value ?? 0));
  const next = new Cron(cron, { utcOffset: 0 }).nextRun(new Date(since));
  if (!next || next.getTime() > scope.now()) return false;
  const open = await listAll(runs, { kind: 'retention', status: ['running', 'awaiting_approval'] });
  return open.every((run) => stateOf(run).dryRun || isInterrupted(scope, run));
}

export async function startIfDue(scope: Scope): Promise<void> {
  const { cron } = scope.retention;
  if (cron === null || !(await scope.read((repositories) => isDue(scope, cron, repositories)))) return;
  const run = await scope.write(async (repositories) => {
    if (!(await isDue(scope, cron, repositories))) return undefined;
    await repositories.settings.put([{ name: LAST_SCHEDULED, value: scope.now() }]);
    return beginRetention({ ...scope, actor: LIFECYCLE_WORKER }, repositories, { isScheduled: true });
  });
  if (run) await enqueueRun(scope, run.id);
}
