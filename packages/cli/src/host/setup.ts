import { stat } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { files } from '@mailkeep/connector-files';
import {
  type Archive,
  type ArchiveOptions,
  type Connector,
  createArchive,
  DEFAULT_LIMITS,
  type Limits,
} from '@mailkeep/core';
import { sqlite } from '@mailkeep/store-sqlite';
import { CliError, codeOf, messageOf } from '../errors.js';
import { loadConfig } from './config.js';
import { readOrCreateSecret, readSecret, secretFromEnv } from './secret.js';

/** The flags that every command takes. */
export interface Globals {
  data: string;
  tenant: string;
  config?: string;
}

/** What the flags, the configuration and the environment add up to. Nothing is opened or written before `open`. */
export interface Setup {
  tenant: string;
  filesConnector: Connector;
  limits: Limits;
  open(options: { create: boolean }): Promise<Archive>;
}

export async function loadSetup({ data, tenant, config: path }: Globals, env: NodeJS.ProcessEnv): Promise<Setup> {
  const dir = dataFolder(data);
  const config = path === undefined ? {} : await loadConfig(path);
  const defaults = sqlite({ dir });
  const { store = defaults.store, blobs = defaults.blobs, search = defaults.search, connectors = [] } = config;
  const builtIn = files();
  const filesConnector = connectors.find((connector) => connector?.provider === builtIn.provider) ?? builtIn;
  const proof = proofOfArchive(config, dir);
  return {
    tenant,
    filesConnector,
    limits: { ...DEFAULT_LIMITS, ...config.limits },
    async open({ create }) {
      if (proof && !create) await requireArchive(dir, proof);
      const secret = config.secret ?? secretFromEnv(env) ?? (await (create ? readOrCreateSecret : readSecret)(dir));
      const all = [...new Set([...connectors, filesConnector])];
      return createArchive({ ...config, store, blobs, search, connectors: all, secret });
    },
  };
}

/** Names only the scheme of a URL, since the rest may hold a password. */
function dataFolder(data: string): string {
  const scheme = /^\s*([a-z][a-z0-9+.-]+):\/\//i.exec(data)?.[1] ?? /^(postgres(?:ql)?):/i.exec(data)?.[1];
  if (scheme === undefined) return resolve(data);
  throw new CliError('USAGE', `A ${scheme}:// URL is not supported by this version. Give --data a folder.`);
}

/** What must exist if the data folder holds this archive. A lost index is rebuilt, so for it the folder will do. */
function proofOfArchive({ store, blobs, search }: Partial<ArchiveOptions>, dir: string): string | undefined {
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
