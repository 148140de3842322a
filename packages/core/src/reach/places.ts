import type { Reach } from '../contracts/connector.js';
import type { Json, JsonObject } from '../contracts/plugin.js';

type Place = { host: string } | { path: string };

/** The hosts and files that a setting plainly names. */
function placesIn(name: string, value: Json): Place[] {
  if (Array.isArray(value)) return value.flatMap((element) => placesIn(name, element));
  if (value !== null && typeof value === 'object') return Object.entries(value).flatMap((entry) => placesIn(...entry));
  if (typeof value !== 'string') return [];
  if (name === 'localFilePath') return [{ path: value }];
  if (/^host(name)?$|Host(name)?$/.test(name)) return [{ host: value }];
  const isUrl = /(url|uri|endpoint)$/i.test(name) && URL.canParse(value);
  return isUrl ? [{ host: new URL(value).hostname }] : [];
}

export function settingsWithPlaces(config: JsonObject): string[] {
  return Object.entries(config).flatMap(([name, value]) => (placesIn(name, value).length > 0 ? name : []));
}

/** A first line of defence, which also holds for a connector that does not ask `reach` itself. */
export async function checkPlaces(reach: Reach, config: JsonObject): Promise<void> {
  for (const place of placesIn('', config))
    await ('host' in place ? reach.resolve(place.host) : reach.checkPath(place.path));
}
