import { stat } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import type { ArchiveOptions } from '@mailkeep/core';
import { sqlite } from '@mailkeep/store-sqlite';
import { CliError, codeOf, messageOf } from '../errors.js';

type Storage = Pick<ArchiveOptions, 'store' | 'blobs' | 'search'>;

/** What `--data` or `--to` names. */
interface Location {
  /** Unless it is a database's URL. */
  dir: string | undefined;
  /** New plugins for the parts that `config` lacks. Without `create`, the archive must be there. */
  storage(config: Partial<Storage>, create: boolean): Promise<Storage>;
}

export function locate(flag: string, value: string): Location {
  const scheme = /^\s*([a-z][a-z0-9+.-]+):\/\//i.exec(value)?.[1] ?? /^(postgres(?:ql)?):/i.exec(value)?.[1];
  if (scheme === undefined) {
    const dir = resolve(value);
    return {
      dir,
      async storage(config, create) {
        const proof = proofOfArchive(config, dir);
        if (proof && !create) await requireArchive(dir, proof);
        return withDefaults(config, sqlite({ dir }));
      },
    };
  }
  // Only the scheme is named, since the rest may hold a password.
  if (!/^postgres(ql)?:\/\//.test(value)) {
    throw new CliError(
      'USAGE',
      `${flag} takes a folder or a postgres:// URL, and not one that begins with ${scheme}:.`,
    );
  }
  return {
    dir: undefined,
    async storage(config, create) {
      const { postgres } = await import('@mailkeep/store-postgres');
      return withDefaults(config, postgres({ url: value, create }));
    },
  };
}

function withDefaults(config: Partial<Storage>, defaults: Storage): Storage {
  const { store = defaults.store, blobs = defaults.blobs, search = defaults.search } = config;
  return { store, blobs, search };
}

/** What must exist if the data folder holds this archive. A lost index is rebuilt, so for it the folder will do. */
function proofOfArchive({ store, blobs, search }: Partial<Storage>, dir: string): string | undefined {
  if (!store) return join(dir, 'store.db');
  if (!blobs) return join(dir, 'blobs.db');
  return search ? undefined : dir;
}

/** A typo or a volume that is not mounted must not pass for an empty, verified archive. */
async function requireArchive(dir: string, proof: string): Promise<void> {
  const stats = await stat(proof).catch((error: unknown) => {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return undefined;
    throw new CliError('STORAGE_FAILED', `Cannot open the archive: ${messageOf(error)}`);
  });
  if (stats && (stats.isDirectory() || stats.size > 0)) return;
  throw new CliError(
    'NO_ARCHIVE',
    `There is no archive in ${dir}. Check --data and that its volume is mounted, or create one with mailkeep import.`,
  );
}
