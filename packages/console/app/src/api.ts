import { createClient } from '@mailkeep/http/client';

/** Where the console is mounted, with its last slash. */
export const HOME: string = new URL('.', location.href).href;

export const api = createClient({ baseUrl: `${HOME}api/v1` });

/** For what the browser fetches by itself: downloads, images and event streams. */
export function apiUrl(path: string, query: Record<string, unknown> = {}): string {
  const url = new URL(`${HOME}api/v1${path}`);
  for (const [name, value] of Object.entries(query))
    for (const each of [value ?? []].flat()) url.searchParams.append(name, String(each));
  return url.href;
}
