import { v7 as uuidv7 } from 'uuid';
import type { Scope } from '../archive/kernel.js';
import type { SourceRecord } from '../contracts/records.js';
import type { Repositories } from '../contracts/store.js';
import { listAll } from '../paging.js';
import { addSource } from './sources.js';

/** The provider of the sources that `ingest` uses. It has no connector. */
const DIRECT = 'direct';

async function findDirect({ sources }: Repositories, userId: string | null): Promise<SourceRecord | undefined> {
  return (await listAll(sources, { provider: DIRECT })).find((source) => source.userId === userId);
}

/** The id of the tenant's or a user's direct source, if there is one yet. */
export async function knownDirectSourceId(scope: Scope, userId: string | null): Promise<string | undefined> {
  return (await scope.read((repositories) => findDirect(repositories, userId)))?.id;
}

/** The same, made on first use. */
export async function directSourceId(scope: Scope, userId: string | null): Promise<string> {
  const fields = { name: DIRECT, provider: DIRECT, userId, settings: {}, isRestricted: false };
  return (
    (await knownDirectSourceId(scope, userId)) ??
    scope.write(async (repositories) => {
      const found = await findDirect(repositories, userId);
      return (found ?? (await addSource(scope, repositories, { id: uuidv7(), ...fields }))).id;
    })
  );
}
