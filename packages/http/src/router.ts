import { HttpError } from './reply/errors.js';
import { isMedia, type Route } from './route.js';

interface Router {
  /** Throws the 404 or the 405. */
  find(method: string, path: string): { route: Route; params: Record<string, string> };
  serves(path: string): boolean;
}

export function createRouter(routes: readonly Route[]): Router {
  const byPath = new Map<string, Route[]>();
  for (const route of routes) byPath.set(route.path, [...(byPath.get(route.path) ?? []), route]);
  // `/users/profile` comes before `/users/{id}`, since a brace sorts after every letter.
  const paths = [...byPath.keys()].sort().map((path) => ({
    pattern: new RegExp(`^${path.replaceAll('.', '\\.').replace(/\{(\w+)\}/g, '(?<$1>[^/]+)')}/?$`),
    routes: byPath.get(path) ?? [],
  }));
  const match = (path: string): (typeof paths)[number] | undefined => paths.find(({ pattern }) => pattern.test(path));

  return {
    serves: (path) => match(path) !== undefined,
    find(method, path) {
      const found = match(path);
      if (!found) throw new HttpError(404, 'There is no such route. GET openapi.json lists them.');
      const route = found.routes.find((each) => methodsOf(each).includes(method));
      const allow = found.routes.flatMap(methodsOf).join(', ');
      if (!route) throw new HttpError(405, `This route takes ${allow}.`, { allow });
      const groups = Object.entries(found.pattern.exec(path)?.groups ?? {});
      return { route, params: Object.fromEntries(groups.map(([name, value]) => [name, decode(value)])) };
    },
  };
}

/** A download would be started, and audited, for nothing. */
function methodsOf({ method, reply }: Route): string[] {
  return method === 'GET' && !isMedia(reply) ? [method, 'HEAD'] : [method];
}

/** What cannot be decoded is the id of nothing. */
function decode(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}
