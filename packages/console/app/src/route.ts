import { useMemo, useSyncExternalStore } from 'react';

export type Params = Record<string, string | undefined>;

/** The place is kept after the #, so the console works at any path, and a query never reaches a server's log. */
interface Route {
  /** `['retention', 'runs']` for `#/retention/runs`. */
  path: string[];
  params: Params;
}

function subscribe(onChange: () => void): () => void {
  addEventListener('hashchange', onChange);
  return () => removeEventListener('hashchange', onChange);
}

export function useRoute(): Route {
  const hash = useSyncExternalStore(subscribe, () => location.hash);
  return useMemo(() => {
    const [, path = '', query] = /^#?([^?]*)\??(.*)$/s.exec(hash) ?? [];
    return { path: path.split('/').filter(Boolean), params: Object.fromEntries(new URLSearchParams(query)) };
  }, [hash]);
}

/** Empty parameters are left out. */
export function href(path: string, params: Params = {}): string {
  const query = String(
    new URLSearchParams(Object.entries(params).flatMap(([name, value]) => (value ? [[name, value]] : []))),
  );
  return `#/${path}${query && `?${query}`}`;
}

export function go(path: string, params: Params = {}, { replace = false } = {}): void {
  if (replace) location.replace(href(path, params));
  else location.assign(href(path, params));
}
