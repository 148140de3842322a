import type { Scope } from '../archive/kernel.js';
import type { Repositories } from '../contracts/store.js';
import { listAll } from '../paging.js';
import { askFor } from '../queue/ask.js';
import { isInterrupted } from '../runs/run.js';
import { claimIfDue } from './due.js';
import { beginRetention } from './enforce.js';
import { LIFECYCLE_WORKER, stateOf } from './run.js';

/** None starts while another run that deletes is open. */
export async function startIfDue(scope: Scope): Promise<void> {
  const since = async ({ policies, labels, runs }: Repositories): Promise<number[]> => {
    const times = [
      ...(await listAll(policies)).flatMap(({ isActive, createdAt }) => (isActive ? createdAt : [])),
      ...(await listAll(labels)).map(({ createdAt }) => createdAt),
    ];
    const open =
      times.length > 0 ? await listAll(runs, { kind: 'retention', status: ['running', 'awaiting_approval'] }) : [];
    return open.every((run) => stateOf(run).dryRun || isInterrupted(scope, run)) ? times : [];
  };
  const run = await claimIfDue(scope, 'retention', since, (repositories) =>
    beginRetention({ ...scope, actor: LIFECYCLE_WORKER }, repositories, {}),
  );
  if (run) await askFor(scope, 'run', run.id);
}
