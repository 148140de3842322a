import type { Plugin } from '../contracts/plugin.js';
import { MailkeepError } from '../errors.js';

/** Raise it when the contracts gain something that a plugin may rely on. */
const CONTRACT_VERSION = 1;

export function refuseIncompatible(plugins: readonly Plugin[]): void {
  const isKnown = ({ contractVersion: version = 1 }: Plugin): boolean =>
    Number.isInteger(version) && version >= 1 && version <= CONTRACT_VERSION;
  const names = [...new Set(plugins)]
    .filter((plugin) => !isKnown(plugin))
    .map((each) => `${each.name} (version ${each.contractVersion})`);
  if (names.length === 0) return;
  throw new MailkeepError(
    'INCOMPATIBLE_PLUGIN',
    `This @mailkeep/core has version ${CONTRACT_VERSION} of the plugin contracts, which does not suit ${names.join(', ')}. Update core, or install an older release of the plugin.`,
  );
}
