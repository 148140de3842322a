import type { Source, Sources } from '@mailkeep/core';
import { CliError, codeOf } from '../errors.js';

/** The source of this name, created with empty settings if there is none. */
export async function findOrCreateSource(sources: Sources, name: string, provider: string): Promise<Source> {
  const find = async (): Promise<Source | undefined> =>
    (await sources.list()).find((source) => source.name === name && source.userId === null);
  const source =
    (await find()) ??
    (await sources.create({ name, provider }).catch(async (error: unknown) => {
      // Another process may have created it meanwhile.
      const winner = codeOf(error) === 'CONFLICT' ? await find() : undefined;
      if (!winner) throw error;
      return winner;
    }));
  if (source.provider === provider) return source;
  throw new CliError(
    'CONFLICT',
    `The source "${name}" reads from ${source.provider}, not from files. Choose another --source.`,
  );
}
