import type { Scope } from '../archive/kernel.js';

/** The run is in the store before the queue hears of it, so a lost job only delays it. */
export async function enqueueRun({ queue, tenantId, events }: Scope, id: string): Promise<void> {
  await queue.enqueue({ name: 'run', tenantId, targetId: id }).catch((error: unknown) => {
    events.fail(error, tenantId, 'Could not tell the queue of a run; a worker will find it in the store');
  });
}

/** The same, but where nothing would take the job from the queue, this process works on it. */
export async function dispatchRun(scope: Scope, id: string): Promise<void> {
  const { runHere } = scope.background;
  if (runHere) runHere({ name: 'run', tenantId: scope.tenantId, targetId: id });
  else await enqueueRun(scope, id);
}
