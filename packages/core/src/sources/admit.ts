import { isDeepStrictEqual } from 'node:util';
import { can } from '../access/authorize.js';
import type { Scope } from '../archive/kernel.js';
import type { JsonObject } from '../contracts/plugin.js';
import type { SourceRecord } from '../contracts/records.js';
import { invalidField } from '../errors.js';
import { settingsWithPlaces } from '../reach/places.js';
import { hasLimitedReach } from '../reach/reach.js';
import { claimUpload } from '../uploads/use.js';
import { openSettings, sealedNames, withoutNulls } from './settings.js';

export interface Admitted {
  /** The stored settings with the caller's laid over them. */
  config: JsonObject;
  /** The names of those that differ. */
  changed: string[];
  isRestricted: boolean;
}

/** Decides what the settings that a caller gives for a source may reach. `null` removes a setting. */
export async function admitSettings(
  scope: Scope,
  source: Pick<SourceRecord, 'id' | 'userId' | 'provider' | 'settings' | 'isRestricted'>,
  input: JsonObject,
): Promise<Admitted> {
  // Clients written for Open Archiver repeat the provider here.
  const { type, ...rest } = input;
  const given = type === source.provider ? rest : input;
  const old = await openSettings(scope, source.id, source.settings);
  const config = withoutNulls({ ...old, ...given });
  const changed = Object.keys(given).filter((name) => !isDeepStrictEqual(old[name], config[name]));
  const places = settingsWithPlaces(config);
  // Another mailbox, say, would give what the source reads to other people.
  const isRedirected = changed.some((name) => name !== 'password' && name !== 'refreshToken');
  if (changed.includes('uploadedFilePath') || (isRedirected && !can(scope, 'manage:all')))
    await claimUpload(scope, source.id, config);

  if (!hasLimitedReach(scope)) {
    const vouchesForAll = places.length > 0 && places.every((name) => name in given);
    return { config, changed, isRestricted: source.isRestricted && !vouchesForAll };
  }
  const [kept] = sealedNames(source.settings).filter((name) => !(name in given));
  // On a source that is not restricted, an administrator may have entered it for the owner.
  if (kept && isRedirected && !(source.isRestricted && source.userId === scope.caller?.id)) {
    throw invalidField(
      `providerConfig.${kept}`,
      `Give ${kept} again: the stored one is not used with other settings of yours.`,
    );
  }
  // Which of a connector's settings lead somewhere cannot be told for sure, so all but a password or a token count.
  return { config, changed, isRestricted: source.isRestricted || isRedirected };
}
