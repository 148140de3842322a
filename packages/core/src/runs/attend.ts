import type { Scope } from '../archive/kernel.js';
import { keepRenewing } from '../archive/lease.js';
import { isMailkeepError, messageOf } from '../errors.js';
import { advanceRun, type Ending, endRun, untilCancelled } from './course.js';
import type { AnyRun } from './run.js';

/** Works on a run within the caller's own call, and ends it whatever happens. */
export async function attendRun<T extends AnyRun>(
  scope: Scope,
  id: string,
  work: (scope: Scope) => Promise<Ending>,
): Promise<T> {
  let ending: Ending = { status: 'cancelled', error: null };
  let failure: { error: unknown } | undefined;
  // Slow work may commit nothing for longer than the lease.
  const stopRenewing = keepRenewing(scope, () =>
    scope.write((repositories) => advanceRun(scope, repositories, id, () => ({}))),
  );
  try {
    ending = await untilCancelled(scope, id, work);
  } catch (error) {
    if (scope.signal.aborted) failure = { error: scope.signal.reason };
    else if (!isMailkeepError(error, 'CANCELLED'))
      [ending, failure] = [{ status: 'failed', error: messageOf(error) }, { error }];
  }
  await stopRenewing();

  const run = await endRun<T>(scope, id, ending).catch((cause: unknown) => {
    // The store is likely down, and the first error says more.
    throw failure ? failure.error : cause;
  });
  if (failure) throw failure.error;
  return run;
}
