import type { Source, Sources } from '@mailkeep/core';
import { CliError } from '../errors.js';

/** By id, or by name; of several users' sources of one name, the one without an owner. */
export async function findSource(sources: Sources, name: string): Promise<Source> {
  const found = (await sources.list()).filter((source) => source.id === name || source.name === name.trim());
  const source = found.length === 1 ? found[0] : found.find(({ userId }) => userId === null);
  if (source) return source;
  if (found.length > 0) throw new CliError('CONFLICT', `Several sources are named "${name}". Give the id.`);
  throw new CliError('NOT_FOUND', `There is no source "${name}". mailkeep source list shows them.`);
}
