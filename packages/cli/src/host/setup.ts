import { join } from 'node:path';
import { files } from '@mailkeep/connector-files';
import { gmail } from '@mailkeep/connector-gmail';
import { graph } from '@mailkeep/connector-graph';
import { imap } from '@mailkeep/connector-imap';
import { outlook } from '@mailkeep/connector-outlook';
import { pop3 } from '@mailkeep/connector-pop3';
import {
  type Archive,
  type ArchiveOptions,
  type Connector,
  createArchive,
  DEFAULT_LIMITS,
  type Limits,
} from '@mailkeep/core';
import { documents } from '@mailkeep/extractor-documents';
import { type Config, loadConfig } from './config.js';
import { locate } from './location.js';
import { readOrCreateSecret, readSecret, secretFromEnv } from './secret.js';

/** The flags that every command takes. */
export interface Globals {
  data: string;
  tenant: string;
  config?: string;
}

/** What the flags, the configuration and the environment add up to. Nothing is opened or written before `open`. */
export interface Setup extends Config {
  tenant: string;
  filesConnector: Connector;
  limits: Limits;
  /** The data folder, where there is one. */
  dir: string | undefined;
  /** The options of `createArchive`. Without `create`, the archive must be there. */
  options(options: { create: boolean }): Promise<ArchiveOptions>;
  open(options: { create: boolean; overrides?: Partial<ArchiveOptions> }): Promise<Archive>;
}

export async function loadSetup({ data, tenant, config: path }: Globals, env: NodeJS.ProcessEnv): Promise<Setup> {
  const { dir, storage } = locate('--data', data);
  const { config, http }: Config = path === undefined ? { config: {}, http: {} } : await loadConfig(path);
  const { connectors = [] } = config;
  const builtIn = files({ formats: [outlook()] });
  const filesConnector = connectors.find((connector) => connector?.provider === builtIn.provider) ?? builtIn;
  const servers = [imap(), pop3(), gmail(), graph()].filter(
    ({ provider }) => !connectors.some((own) => own?.provider === provider),
  );

  const options: Setup['options'] = async ({ create }) => {
    const plugins = await storage(config, create);
    // A secret made up here would differ from that of the next machine on the same store.
    const mayCreateSecret = create && !config.store;
    return {
      uploadDir: dir && join(dir, 'uploads'),
      extractors: [documents()],
      ...config,
      ...plugins,
      connectors: [...new Set([...connectors, filesConnector, ...servers])],
      secret:
        config.secret ??
        secretFromEnv(env) ??
        (dir && (await (mayCreateSecret ? readOrCreateSecret : readSecret)(dir))),
      previousSecrets: config.previousSecrets ?? (env.MAILKEEP_PREVIOUS_SECRET ? [env.MAILKEEP_PREVIOUS_SECRET] : []),
    };
  };
  return {
    config,
    http,
    tenant,
    dir,
    filesConnector,
    limits: { ...DEFAULT_LIMITS, ...config.limits },
    options,
    open: async ({ create, overrides }) => createArchive({ ...(await options({ create })), ...overrides }),
  };
}
