import { setTimeout } from 'node:timers/promises';
import { type Kernel, scopeOf, tenantIds } from '../archive/kernel.js';
import type { Sink } from '../contracts/sink.js';
import { isMailkeepError } from '../errors.js';
import { deliverSome } from './deliver.js';

const POLL_MS = 500;
const MAX_POLL_MS = 60_000;
const FIRST_RETRY_MS = 250;
const MAX_RETRY_MS = 30_000;
/** However long a receiver asks for. */
const MAX_RETRY_AFTER_MS = 15 * 60_000;

/** Each sink has a loop of its own, outside the queue, so that one that is slow or down holds up no job and no other sink. */
export function startCouriers(kernel: Kernel): void {
  for (const sink of kernel.sinks) {
    // It ends only with the archive.
    kernel.lifecycle
      .run(`deliver to ${sink.name}`, undefined, (signal) => deliverForEver(kernel, sink, signal))
      .catch(() => {});
  }
}

function pauseAfter(error: unknown, failures: number): number {
  const asked = ((isMailkeepError(error) && error.retryAfterSeconds) || 0) * 1000;
  const own = Math.min(MAX_RETRY_MS, FIRST_RETRY_MS * 2 ** (failures - 1)) * (0.5 + Math.random() / 2);
  return Math.max(own, Math.min(asked, MAX_RETRY_AFTER_MS));
}

async function deliverForEver(kernel: Kernel, sink: Sink, signal: AbortSignal): Promise<void> {
  const sleep = (ms: number): Promise<void> => setTimeout(ms, undefined, { signal });
  const failedInARow = new Set<string | null>();
  // A receiver may refuse one tenant only, whose retries must then not slow the others.
  const refused = new Map<string | null, { failures: number; retryAt: number }>();
  const attempt = async <T>(tenantId: string | null, work: () => Promise<T>): Promise<T | undefined> => {
    const before = refused.get(tenantId);
    if (before && performance.now() < before.retryAt) return undefined;
    try {
      const result = await work();
      refused.delete(tenantId);
      return result;
    } catch (error) {
      signal.throwIfAborted();
      kernel.events.fail(error, tenantId, 'Could not deliver audit entries; they are tried again');
      const failures = (before?.failures ?? 0) + 1;
      refused.set(tenantId, { failures, retryAt: performance.now() + pauseAfter(error, failures) });
      // When it fails for tenant after tenant, it is the receiver that needs a rest.
      const excess = failedInARow.has(tenantId) ? 0 : failedInARow.add(tenantId).size - 2;
      if (excess > 0) await sleep(Math.min(MAX_RETRY_MS, pauseAfter(error, excess)));
      return undefined;
    }
  };

  for (;;) {
    const start = performance.now();
    let isBusy = false;
    for (const tenantId of (await attempt(null, () => tenantIds(kernel.store))) ?? []) {
      signal.throwIfAborted();
      if (!(await attempt(tenantId, () => deliverSome(scopeOf(kernel, tenantId, 'system:worker', signal), sink))))
        continue;
      isBusy = true;
      failedInARow.clear();
    }
    // Looking through many tenants may take a twentieth of the time.
    const idleMs =
      refused.size > 0 ? POLL_MS : Math.min(MAX_POLL_MS, Math.max(POLL_MS, (performance.now() - start) * 20));
    await sleep(isBusy ? 0 : idleMs);
  }
}
