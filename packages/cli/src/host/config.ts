import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { ArchiveOptions } from '@mailkeep/core';
import { CliError, messageOf } from '../errors.js';

/** Only the shape is checked here; `createArchive` checks each option. */
export async function loadConfig(path: string): Promise<Partial<ArchiveOptions>> {
  let config: unknown;
  try {
    const module: { default?: unknown } = await import(pathToFileURL(resolve(path)).href);
    config = await module.default;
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
  return config;
}
