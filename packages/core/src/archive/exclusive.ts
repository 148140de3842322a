import { randomUUID } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import type { Repositories } from '../contracts/store.js';
import { MailkeepError } from '../errors.js';
import { childSignal } from '../streams.js';
import type { Scope } from './kernel.js';
import { isAbandoned, keepRenewing, newLease } from './lease.js';

const POLL_MS = 250;

/**
 * Runs `work` in one process at a time, or gives nothing if another has the lease. Every write of the scope that `work`
 * gets checks the lease in its own transaction, so a process that has lost it cannot commit.
 */
export async function exclusively<T>(
  scope: Scope,
  name: string,
  work: (scope: Scope) => Promise<T>,
): Promise<{ result: T } | undefined> {
  const token = randomUUID();
  const hold = ({ leases }: Repositories): Promise<void> =>
    leases.put([{ name, token, lease: newLease(scope.now(), scope.leaseMs) }]);
  const isFree = async ({ leases }: Repositories): Promise<boolean> =>
    (await leases.get([name])).every(
      (held) => isAbandoned(held.lease, scope.now()) || scope.unreturnedLeases.has(held.token),
    );
  const isOurs = async ({ leases }: Repositories): Promise<boolean> => (await leases.get([name]))[0]?.token === token;

  const take = async (repositories: Repositories): Promise<boolean> =>
    (await isFree(repositories)) && hold(repositories).then(() => true);
  if (!(await scope.read(isFree))) return undefined;
  const isTaken = await scope.write(take).catch((error: unknown) => {
    // The commit may have taken effect all the same.
    scope.unreturnedLeases.add(token);
    throw error;
  });
  if (!isTaken) return undefined;

  const { controller, release } = childSignal(scope.signal);
  const write: Scope['write'] = (inner) =>
    scope.write(async (repositories) => {
      if (await isOurs(repositories)) return inner(repositories);
      const lost = new MailkeepError(
        'LEASE_LOST',
        'This process was silent for too long, and another has taken its work over.',
      );
      controller.abort(lost);
      throw lost;
    });
  const stopRenewing = keepRenewing(scope, () => write(hold));
  try {
    return { result: await work({ ...scope, signal: controller.signal, write }) };
  } finally {
    release();
    await stopRenewing();
    await scope.store
      .write(scope.tenantId, async (repositories) => (await isOurs(repositories)) && repositories.leases.delete([name]))
      .catch((error: unknown) => {
        scope.unreturnedLeases.add(token);
        scope.events.fail(error, scope.tenantId, 'Could not give a lease back; it ends by itself');
      });
  }
}

/** The same, but waits for its turn. */
export async function inTurn<T>(scope: Scope, name: string, work: (scope: Scope) => Promise<T>): Promise<T> {
  for (;;) {
    scope.signal.throwIfAborted();
    const done = await exclusively(scope, name, work);
    if (done) return done.result;
    await setTimeout(POLL_MS);
  }
}
