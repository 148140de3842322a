import type { Scope } from '../archive/kernel.js';
import { askFor } from '../queue/ask.js';

/** Where nothing would take the job from the queue, this process works on it. */
export async function dispatchRun(scope: Scope, id: string): Promise<void> {
  const { runHere } = scope.background;
  if (runHere) runHere({ name: 'run', tenantId: scope.tenantId, targetId: id });
  else await askFor(scope, 'run', id);
}
