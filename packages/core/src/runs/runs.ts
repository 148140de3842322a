import { can, demand } from '../access/authorize.js';
import { hidden } from '../access/denial.js';
import type { Scope } from '../archive/kernel.js';
import type { Method } from '../archive/method.js';
import { findById } from '../ids.js';
import { mayDo, requireSource, toSource } from '../sources/source.js';
import { type AnyRun, toRun } from './run.js';

/** `archive.runs`: follows a sync, a reindex or a retention run by its id, in whichever process it works. */
export interface Runs {
  /** For whoever may read or sync its source. A retention run is for super admins. */
  get(id: string): Promise<AnyRun>;
}

export function runsApi(method: Method): Runs {
  return { get: method('read the run', null, getRun) };
}

function getRun(scope: Scope, id: string): Promise<AnyRun> {
  if (!can(scope, 'sync:ingestion')) demand(scope, 'read:ingestion');
  return scope.read(async (repositories) => {
    const run = await findById(repositories.runs, 'run', id);
    if (can(scope, 'manage:all')) return toRun<AnyRun>(scope, run);
    const source =
      run.sourceId && (await toSource(scope, repositories, await requireSource(repositories, run.sourceId)));
    if (source && (mayDo(scope, 'read', source) || mayDo(scope, 'sync', source))) return toRun<AnyRun>(scope, run);
    throw hidden('read:ingestion', 'run', id);
  });
}
