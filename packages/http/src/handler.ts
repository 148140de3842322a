import { type Archive, isMailkeepError, MailkeepError } from '@mailkeep/core';
import { z } from 'zod';
import { type HandlerOptions, settingsOf } from './options.js';
import { API_PATH, answerPage, isApiPath } from './pages.js';
import { errorReply, HttpError } from './reply/errors.js';
import { withHeaders } from './reply/replies.js';
import { readJsonBody } from './request/body.js';
import { originOf } from './request/client-address.js';
import { actorOf } from './request/credentials.js';
import { refuseCrossSite } from './request/cross-site.js';
import { readQuery } from './request/query.js';
import { rateLimiter } from './request/rate-limit.js';
import { recordRequest, type Trace } from './request/record-request.js';
import { type Exchange, isMedia, type Route } from './route.js';
import { createRouter } from './router.js';
import { ROUTES } from './routes/index.js';

const NO_FIELDS = z.strictObject({});

/** What a Request does not say. */
export interface Connection<Native = unknown> {
  /** The address at the other end. Without it, logins are throttled by account only. */
  ip?: string;
  /** The mount point as it stands in this request's URL. */
  basePath?: string;
  /** Handed to `authenticate`. */
  native?: Native;
}

/** It never rejects: every error is a reply. */
export interface Handler<Native = unknown> {
  (request: Request, connection: Connection<Native>): Promise<Response>;
  (request: Request): Promise<Response>;
  /** Whether a path below the mount point is one of its routes. */
  serves(path: string): boolean;
}

/** The REST API as one function, for any framework that speaks Request and Response. */
export function createHandler<Native = unknown>(
  archive: Archive,
  options: HandlerOptions<Native> = {},
): Handler<Native> {
  if (typeof archive?.tenant !== 'function') {
    throw new MailkeepError(
      'INVALID_INPUT',
      'Expected the archive that createArchive resolves to. Is an await missing?',
    );
  }
  const settings = settingsOf(options);
  // Refuses a wrong id now, and not at the first login.
  archive.tenant(settings.tenantId);
  const router = createRouter(ROUTES);
  const { console: pages } = settings;
  const limiter = rateLimiter(settings.rateLimit);

  /** A request that fails before its actor is known counts against its address. */
  function asStranger<T>(ip: string | undefined, check: () => T): T {
    try {
      return check();
    } catch (error) {
      limiter.countAddress(ip);
      throw error;
    }
  }

  async function answer(exchange: Exchange, native: unknown, trace: Trace): Promise<Response> {
    const { request, url, basePath, origin } = exchange;
    const { route, params } = asStranger(origin.ip, () => {
      refuseCrossSite(exchange);
      return router.find(
        request.method,
        url.pathname.startsWith(basePath) || !pages ? url.pathname.slice(basePath.length) : '',
      );
    });
    if (route.access === 'public') {
      if (route.name !== 'getHealth') limiter.countAddress(origin.ip);
      return run(route, { ...exchange, params, ...(await inputOf(route, exchange)) });
    }
    const actor = await actorOf(exchange, native);
    if (!actor) {
      limiter.countAddress(origin.ip);
      throw new MailkeepError(
        'UNAUTHENTICATED',
        settings.accounts ? 'Valid credentials are needed: a login token or an API key.' : 'Sign in first.',
      );
    }
    const own = asActor(() => archive.as(actor, origin));
    Object.assign(trace, { actor, tenantId: own.tenantId });
    limiter.countActor(own.tenantId, actor.id);
    const input = await inputOf(route, exchange).catch(async (error: unknown) => {
      if (route.access !== 'public' && route.access !== 'signed-in') await own.authorize(route.access);
      throw error;
    });
    return run(route, { ...exchange, actor, archive: own, params, ...input });
  }

  async function handle(request: Request, given?: Connection<Native>): Promise<Response> {
    // A framework that is given the handler as it is passes a context of its own here.
    const { ip, basePath: known, native } = Object(given) as Connection;
    const url = new URL(request.url);
    const isBelow = `${url.pathname}/`.startsWith(`${settings.basePath}/`);
    const mount = typeof known === 'string' ? known : isBelow ? settings.basePath : '';
    const basePath = pages ? mount + API_PATH : mount;
    const origin = originOf(request, typeof ip === 'string' ? ip : undefined, settings.trustProxy);
    const exchange = { request, url, basePath, origin, root: archive, settings, headers: new Headers() };
    const page = pages && answerPage(pages, request, url, mount);
    if (page)
      return Promise.resolve(page).catch((error: unknown) => withHeaders(errorReply(error, exchange), exchange));
    const trace: Trace = { startedAt: performance.now() };
    const reply = await answer(exchange, native, trace).catch((error: unknown) => {
      trace.error = error;
      return errorReply(error, exchange);
    });
    if (settings.auditRequests) await recordRequest(exchange, trace, reply.status);
    return withHeaders(reply, exchange);
  }

  const serves = (path: string): boolean =>
    pages ? (isApiPath(path) ? router.serves(path.slice(API_PATH.length)) : pages.has(path)) : router.serves(path);
  return Object.assign(handle, { serves });
}

/** An actor that is not valid is the host's mistake, and not the client's. */
function asActor<T>(make: () => T): T {
  try {
    return make();
  } catch (cause) {
    if (!isMailkeepError(cause)) throw cause;
    throw new MailkeepError('INTERNAL', `authenticate gave something else than an actor. ${cause.message}`, { cause });
  }
}

/** A change must not pass over what it does not know: that may be a `dryRun` in the wrong place. */
async function inputOf(route: Route, exchange: Exchange): Promise<{ query: unknown; body: unknown }> {
  const none = route.method === 'GET' ? undefined : NO_FIELDS;
  const { query = none, body = none } = route;
  const encoding = exchange.request.headers.get('content-encoding') ?? 'identity';
  if (body && encoding !== 'identity') throw new HttpError(415, 'Send the body without a Content-Encoding.');
  return {
    query: query && readQuery(query, exchange.url.searchParams),
    body: body && !isMedia(body) ? await readJsonBody(body, exchange) : undefined,
  };
}

async function run(route: Route, context: Parameters<Route['handle']>[0]): Promise<Response> {
  const result = await route.handle(context);
  if (result instanceof Response) return result;
  const [status] = route.status;
  return route.reply ? Response.json(result, { status }) : new Response(null, { status });
}
