import type { Scope } from '../archive/kernel.js';

/** The work is in the store before the queue hears of it, so a lost job only delays it. */
export async function askFor({ queue, tenantId, events }: Scope, name: string, targetId?: string): Promise<void> {
  await queue.enqueue({ name, tenantId, ...(targetId && { targetId }) }).catch((error: unknown) => {
    events.fail(error, tenantId, 'Could not tell the queue of new work; a worker will find it in the store');
  });
}
