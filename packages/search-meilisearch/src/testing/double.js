import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { Fault } from './fault.js';
import { openApiFaults } from './openapi.js';
import { StoredIndex } from './stored-index.js';

const KEY = 'a-key-for-tests';

/** A Meilisearch on loopback. `close` fails if an exchange departed from the API description. */
export async function startDouble() {
  const indexes = new Map();
  const tasks = [];
  const faults = [];
  let finished = 0;
  let clock = Date.now();
  const now = () => new Date(++clock).toISOString();
  const double = {
    indexes,
    maxPayloadBytes: 100_000_000,
    searchMs: 0,
    /** So many of the next reads find the search queue full. */
    busyFor: 0,
    isPaused: false,
    /** Refuses the settings as Meilisearch 1.5 does. */
    isOld: false,
    /** Called as a task starts. It may throw a Fault, or give the status that ends the task. */
    onTask: () => {},
  };

  function existing(uid) {
    if (!indexes.has(uid)) throw new Fault(404, 'index_not_found', `Index \`${uid}\` not found.`);
    return indexes.get(uid);
  }

  function creating(uid, change) {
    const index = indexes.get(uid) ?? new StoredIndex(now());
    change(index);
    indexes.set(uid, index);
  }

  function enqueue(indexUid, type, work) {
    const view = { indexUid, type, status: 'enqueued', enqueuedAt: now() };
    return [202, { taskUid: tasks.push({ view, work }) - 1, ...view }];
  }

  /** Tasks run in order, and only once polled twice, so a client that does not wait never sees its write. */
  function poll(uid) {
    if (!tasks[uid]) throw new Fault(404, 'task_not_found');
    const { view } = tasks[uid];
    if (view.status === 'enqueued') view.status = 'processing';
    else while (finished <= uid && !double.isPaused) run(tasks[finished++]);
    return { uid, ...view };
  }

  function run(task) {
    const { view, work } = task;
    task.work = undefined;
    try {
      view.status = double.onTask(view) ?? 'succeeded';
      if (view.status === 'succeeded') work();
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      Object.assign(view, { status: 'failed', error: error.body });
    }
  }

  function route(method, url, body) {
    const [, kind, uid, ...rest] = url.pathname.split('/');
    const action = `${method} ${[kind, ...rest].join('/')}`;
    if (/fetch$|search$/.test(action) && double.busyFor-- > 0) throw new Fault(503, 'too_many_search_requests');
    switch (action) {
      case 'GET tasks':
        return [200, poll(Number(uid))];
      case 'GET indexes': {
        const { createdAt, primaryKey } = existing(uid);
        return [200, { uid, createdAt, updatedAt: now(), primaryKey }];
      }
      case 'DELETE indexes':
        return enqueue(uid, 'indexDeletion', () => existing(uid) && indexes.delete(uid));
      case 'GET indexes/settings':
        return [200, existing(uid).settings];
      case 'PATCH indexes/settings':
        if (double.isOld) throw new Fault(400, 'bad_request', 'Unknown field `facetSearch`: expected one of');
        return enqueue(uid, 'settingsUpdate', () => creating(uid, (index) => index.configure(body)));
      case 'POST indexes/documents':
      case 'PUT indexes/documents':
        return enqueue(uid, 'documentAdditionOrUpdate', () =>
          creating(uid, (index) => index.add(body, url.searchParams.get('primaryKey'), method === 'PUT')),
        );
      case 'POST indexes/documents/delete-batch':
        return enqueue(uid, 'documentDeletion', () => body.map((id) => existing(uid).documents.delete(String(id))));
      case 'POST indexes/documents/fetch':
        return [200, existing(uid).fetch(body)];
      case 'POST indexes/search':
        return [200, existing(uid).search(body, double.searchMs)];
    }
    throw new Fault(400, 'bad_request', `The double has no ${action}`);
  }

  const server = createServer(async (request, response) => {
    const { method, headers } = request;
    const url = new URL(request.url, double.url);
    const bytes = await buffer(request).catch(() => undefined);
    if (!bytes) return;
    let body, status, reply;
    try {
      if (!headers.authorization) throw new Fault(401, 'missing_authorization_header');
      if (headers.authorization !== `Bearer ${KEY}`) throw new Fault(403, 'invalid_api_key');
      if (bytes.length > double.maxPayloadBytes) throw new Fault(413, 'payload_too_large');
      if (bytes.length > 0 && headers['content-type'] !== 'application/json')
        throw new Fault(415, 'invalid_content_type');
      body = bytes.length > 0 ? JSON.parse(bytes) : undefined;
      [status, reply] = route(method, url, body);
    } catch (error) {
      if (!(error instanceof Fault)) faults.push(error.stack);
      ({ status, body: reply } = error instanceof Fault ? error : new Fault(500, 'internal'));
    }
    faults.push(...openApiFaults(method, url, body, status, reply));
    response.writeHead(status, { 'content-type': 'application/json', ...(status === 503 && { 'retry-after': '0' }) });
    response.end(JSON.stringify(reply));
  });
  server.keepAliveTimeout = 120_000;
  await once(server.listen(0, '127.0.0.1'), 'listening');

  return Object.assign(double, {
    url: `http://127.0.0.1:${server.address().port}`,
    apiKey: KEY,
    async close() {
      server.close().closeAllConnections();
      if (faults.length > 0) throw new Error([...new Set(faults)].join('\n'));
    },
  });
}
