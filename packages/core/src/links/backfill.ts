import type { Scope } from '../archive/kernel.js';
import type { Repositories } from '../contracts/store.js';
import { announceHolds, type HoldChange } from '../holds/hold.js';
import { allMatches } from '../search/matches.js';
import { linkMatches, type Standing, standingQueries } from './standing.js';

/**
 * Tries the new standing queries on the mail from before them. What cannot be searched stays in the index's backlog,
 * and so in doubt.
 */
export async function linkOlderMail(
  scope: Scope,
  only?: string,
  announce: (changes: HoldChange[]) => void = (changes) => announceHolds(scope, changes),
): Promise<void> {
  for (const standing of await scope.read(standingQueries)) {
    if (standing.pendingToken !== null && standing.ownerId === (only ?? standing.ownerId))
      await backfill(scope, standing, announce);
  }
}

async function backfill(scope: Scope, standing: Standing, announce: (changes: HoldChange[]) => void): Promise<void> {
  const { query, ...record } = standing;
  const isCurrent = async (repositories: Repositories): Promise<boolean> =>
    (await repositories.standingQueries.get([record.ownerId]))[0]?.pendingToken === record.pendingToken;
  for await (const page of (await allMatches(scope, query)).pages) {
    scope.signal.throwIfAborted();
    const changes = await scope.write(async (repositories) =>
      (await isCurrent(repositories)) ? linkMatches(scope, repositories, record, page) : undefined,
    );
    if (!changes) return;
    announce(changes);
  }
  await scope.write(async (repositories) => {
    if (await isCurrent(repositories)) await repositories.standingQueries.put([{ ...record, pendingToken: null }]);
  });
}

/** The query is safely stored, so a failure only leaves its mail in doubt until background work or a run tries again. */
export async function tryOlderMail(...args: Parameters<typeof linkOlderMail>): Promise<void> {
  const [{ events, tenantId, signal }] = args;
  await linkOlderMail(...args).catch((error: unknown) => {
    if (!signal.aborted)
      events.fail(error, tenantId, 'Could not try a query on older mail yet; none of that mail is deleted meanwhile');
  });
}
