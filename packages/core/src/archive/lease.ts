import { hostname } from 'node:os';
import type { Lease } from '../contracts/records.js';
import { isMailkeepError } from '../errors.js';
import type { Scope } from './kernel.js';

export function newLease(now: number, durationMs: number): Lease {
  return { owner: `${process.pid}@${hostname()}`, expiresAt: now + durationMs };
}

/**
 * A lease ends with its time, or at once with its process if that ran on this machine. The answer can be wrong, as
 * between containers of one name, so nothing may depend on it for safety.
 */
export function isAbandoned({ owner, expiresAt }: Lease, now: number): boolean {
  if (expiresAt <= now) return true;
  const [, pid, host] = /^([1-9]\d*)@(.*)$/.exec(owner) ?? [];
  if (host !== hostname()) return false;
  try {
    // Signal 0 only asks whether the process exists.
    process.kill(Number(pid), 0);
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}

/** Calls `renew` well before a lease would end. Gives what stops that. */
export function keepRenewing(scope: Scope, renew: () => Promise<unknown>): () => Promise<void> {
  let renewing: Promise<unknown> | undefined;
  const timer = setInterval(() => {
    renewing ??= renew()
      .catch((error: unknown) => {
        if (!isMailkeepError(error, 'CANCELLED')) scope.events.fail(error, scope.tenantId, 'Could not renew a lease');
      })
      .finally(() => {
        renewing = undefined;
      });
  }, scope.leaseMs / 4);
  return async () => {
    clearInterval(timer);
    await renewing;
  };
}
