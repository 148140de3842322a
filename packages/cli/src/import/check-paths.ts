import type { FilesSettings } from '@mailkeep/connector-files';
import type { Context } from '../command.js';

type ImportSettings = Partial<FilesSettings> & { localFilePath: string[] };

/** Runs the connector's own test before the archive is opened, so that a mistyped path leaves nothing behind. */
export async function checkPaths({ setup, signal }: Context, config: ImportSettings): Promise<void> {
  const { filesConnector: connector, limits } = setup;
  const { parseOptions } = await import('@mailkeep/core');
  const settings = parseOptions(connector.settings, config, 'import settings');
  await connector.test({ provider: connector.provider, settings, signal, limits });
}
