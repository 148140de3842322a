// This entry imports types only, so that it runs wherever fetch does.
import type { ErrorBody } from './reply/errors.js';
import type { HttpMethod, ParamsOf } from './route.js';
import type { Api } from './routes/index.js';

/** What `createClient` takes: where the API is, and how to sign in to it. */
export interface ClientOptions {
  /** The mount point. In a browser it may be a path. Default: `/api/v1`. */
  baseUrl?: string;
  /** A login token or an API key. Without one, a browser sends its cookies. */
  token?: string | (() => string | undefined | Promise<string | undefined>);
  headers?: Record<string, string>;
  fetch?: (url: string, init: RequestInit) => Promise<Response>;
}

type PathOf<Method> = Extract<Api, { method: Method }>['path'];
type RouteOf<Method, Path, Each = Api> = Each extends { method: Method; path: infer Own }
  ? Path extends Own
    ? Each
    : never
  : never;

type Part<Name extends string, Value> = [Value] extends [undefined]
  ? { [Key in Name]?: never }
  : Record<never, never> extends Value
    ? { [Key in Name]?: Value }
    : { [Key in Name]: Value };

type Input<Path extends string, Route extends Api> = Part<
  'params',
  [ParamsOf<Path>] extends [never] ? undefined : Record<ParamsOf<Path>, string>
> &
  Part<'query', Route['query']> &
  Part<'body', Route['body']> & { signal?: AbortSignal };

/** Gives the JSON of the reply, or for a download or an event stream the Response. Rejects with an `ApiError`. */
type Call<Method extends HttpMethod> = <Path extends PathOf<Method>>(
  path: Path,
  ...input: Record<never, never> extends Input<Path, RouteOf<Method, Path>>
    ? [input?: Input<Path, RouteOf<Method, Path>>]
    : [input: Input<Path, RouteOf<Method, Path>>]
) => Promise<RouteOf<Method, Path>['reply']>;

/** A function for each HTTP method. The route's path decides the types of its input and its reply. */
export type Client = { [Method in HttpMethod as Lowercase<Method>]: Call<Method> };

/** A reply that is not a success. */
export class ApiError extends Error {
  override readonly name = 'ApiError';
  readonly statusCode: number;
  /** `undefined` if the reply is not the API's own, as from a proxy. */
  readonly code: ErrorBody['code'] | undefined;
  readonly errors: ErrorBody['errors'];
  readonly retryAfterSeconds: number | undefined;

  constructor(response: Response, body: Partial<ErrorBody>) {
    super(body.message ?? `The server answered ${response.status}.`);
    this.statusCode = response.status;
    this.code = body.code;
    this.errors = body.errors ?? null;
    this.retryAfterSeconds = Number(response.headers.get('retry-after')) || undefined;
  }
}

interface AnyInput {
  params?: Record<string, string>;
  query?: Record<string, unknown>;
  body?: unknown;
  signal?: AbortSignal;
}

/** Gives a typed client of the HTTP API, for Node.js or a browser. A refused call rejects with an ApiError. */
export function createClient(options: ClientOptions = {}): Client {
  const { baseUrl = '/api/v1', token, fetch: send = (url, init) => fetch(url, init) } = options;
  const call = (method: HttpMethod): unknown =>
    async function request(path: string, { params, query, body, signal }: AnyInput = {}): Promise<unknown> {
      const headers = new Headers(options.headers);
      const bearer = typeof token === 'function' ? await token() : token;
      if (bearer) headers.set('authorization', `Bearer ${bearer}`);
      const init = { method, headers, signal, body: encodeBody(body, headers), duplex: 'half' } as RequestInit;
      const response = await send(baseUrl.replace(/\/+$/, '') + fillPath(path, params) + encodeQuery(query), init);
      if (!response.ok) throw new ApiError(response, Object(await response.json().catch(() => null)));
      if (response.status === 204) return undefined;
      const isJson = response.headers.get('content-type')?.startsWith('application/json');
      return isJson && !response.headers.has('content-disposition') ? response.json() : response;
    };
  return {
    get: call('GET'),
    post: call('POST'),
    put: call('PUT'),
    patch: call('PATCH'),
    delete: call('DELETE'),
  } as Client;
}

function fillPath(path: string, params: AnyInput['params']): string {
  return path.replace(/\{(\w+)\}/g, (_, name: string) => {
    const value = params?.[name] ?? '';
    // No encoding keeps these from leading to another route.
    if (/^\.{0,2}$/.test(value)) throw new TypeError(`The parameter ${name} of ${path} needs a value.`);
    return encodeURIComponent(value);
  });
}

function encodeQuery(query: AnyInput['query'] = {}): string {
  const params = new URLSearchParams();
  for (const [name, value] of Object.entries(query)) {
    // Leaving it out would widen the request to everything.
    if (Array.isArray(value) && value.length === 0) throw new TypeError(`The list ${name} is empty.`);
    for (const each of [value ?? []].flat()) params.append(name, String(each));
  }
  return String(params) && `?${params}`;
}

function encodeBody(body: unknown, headers: Headers): unknown {
  if (body === undefined || body instanceof FormData) return body;
  const isMessage =
    typeof body === 'string' || ArrayBuffer.isView(body) || body instanceof Blob || body instanceof ReadableStream;
  headers.set('content-type', isMessage ? 'message/rfc822' : 'application/json');
  return isMessage ? body : JSON.stringify(body);
}
