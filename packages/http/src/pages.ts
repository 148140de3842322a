/** A web interface beside the API, such as `@mailkeep/console`. */
export interface Pages {
  /** `path` lies below the mount point, and begins with a slash. */
  has(path: string): boolean;
  /** Answers a GET or a HEAD. Nobody is signed in here, so it must give no data. */
  respond(path: string, request: Request): Promise<Response>;
}

/** Where the API lies below the mount point, when that has pages. */
export const API_PATH = '/api/v1';

export function isApiPath(path: string): boolean {
  return `${path}/`.startsWith(`${API_PATH}/`);
}

/** Gives nothing for what is left to the API. */
export function answerPage(
  pages: Pages,
  request: Request,
  url: URL,
  mount: string,
): Promise<Response> | Response | undefined {
  const path = url.pathname.slice(mount.length);
  if (isApiPath(path) || !/^(GET|HEAD)$/.test(request.method) || !pages.has(path || '/')) return undefined;
  if (path !== '') return pages.respond(path, request);
  // Pages link to each other by relative addresses. This one is relative too, for a proxy that changes the path.
  const location = `./${url.pathname.split('/').at(-1)}/${url.search}`;
  return new Response(null, { status: 302, headers: { location } });
}
