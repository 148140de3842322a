import { isUtf8 } from 'node:buffer';
import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { ArchiveOptions } from '@mailkeep/core';
import type { HandlerOptions } from '@mailkeep/http';
import { CliError, messageOf } from '../errors.js';

export interface Config {
  /** The default export. */
  config: Partial<ArchiveOptions>;
  /** The export `http`, for `serve`. */
  http: HandlerOptions;
}

/** Only the shape is checked here; `createArchive` and `createHandler` check each option. */
export async function loadConfig(path: string): Promise<Config> {
  let config: unknown;
  let http: HandlerOptions;
  try {
    // Node.js would read any other encoding as UTF-8, and change a path or a password unnoticed.
    const source = await readFile(path);
    if (!isUtf8(source) || source.includes(0)) throw new Error('It is not UTF-8. Save it as UTF-8.');
    const module: { default?: unknown; http?: HandlerOptions } = await import(pathToFileURL(resolve(path)).href);
    config = await module.default;
    http = module.http ?? {};
  } catch (error) {
    throw new CliError('INVALID_CONFIG', `Cannot load the configuration ${path}: ${messageOf(error)}`);
  }
  if (typeof config !== 'object' || config === null || Array.isArray(config)) {
    throw new CliError(
      'INVALID_CONFIG',
      `The default export of ${path} must be an object: the options of createArchive.`,
    );
  }
  if ('connectors' in config && config.connectors !== undefined && !Array.isArray(config.connectors)) {
    throw new CliError('INVALID_CONFIG', `In ${path}, connectors must be an array.`);
  }
  return { config, http };
}
