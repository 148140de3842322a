import { realpath } from 'node:fs/promises';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import type { FilesSettings } from '@mailkeep/connector-files';
import type { Context } from '../command.js';
import { CliError } from '../errors.js';

export type ImportSettings = Partial<FilesSettings> & { localFilePath: string[] };

/** Runs the connector's own test before the archive is opened, so that a mistyped path leaves nothing behind. */
export async function checkPaths({ setup, signal }: Context, config: ImportSettings): Promise<void> {
  const { filesConnector: connector, limits, storageDir } = setup;
  const { parseOptions } = await import('@mailkeep/core');
  const settings = parseOptions(connector.settings, config, 'import settings');
  await connector.test({ provider: connector.provider, settings, signal, limits });
  if (storageDir) await refuseOwnFiles(config.localFilePath, storageDir);
}

/** Reading a database file drops the process's locks on it, and a second process could then damage it. */
async function refuseOwnFiles(paths: string[], storageDir: string): Promise<void> {
  const data = await realLocation(storageDir);
  for (const path of paths) {
    const way = relative(await realLocation(resolve(path)), data);
    if (way.split(sep)[0] === '..' || isAbsolute(way)) continue;
    throw new CliError(
      'USAGE',
      `Cannot import ${path}, since the archive ${storageDir} lies within it. Give --data a folder elsewhere.`,
    );
  }
}

/** Follows links as far as the path exists. */
function realLocation(path: string): Promise<string> {
  return realpath(path).catch(async () =>
    dirname(path) === path ? path : join(await realLocation(dirname(path)), basename(path)),
  );
}
