import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';

export function refuse(status, message) {
  throw Object.assign(new Error(message), { status });
}

/**
 * A JSON server on loopback. `answer` gives a body or calls `refuse`. Each entry of `failures` is the status of one coming
 * request. `close` rejects if an exchange departed from the API description.
 */
export async function serve({ answer, errorBody, checkSpec }) {
  const double = { requests: [], failures: [] };
  const departures = [];
  const server = createServer(async (incoming, response) => {
    const bytes = await buffer(incoming);
    const { method, headers } = incoming;
    const url = new URL(incoming.url, double.url);
    const request = { method, url, headers, size: bytes.length, body: bytes.length ? JSON.parse(bytes) : undefined };
    double.requests.push(request);
    let [status, reply] = [200];
    try {
      if (double.failures.length > 0) refuse(double.failures.shift(), 'Not now');
      if (request.body && headers['content-type'] !== 'application/json') refuse(400, 'Content type error');
      reply = await answer(request);
    } catch (error) {
      if (!error.status) departures.push(error.stack);
      [status, reply] = [error.status ?? 500, errorBody(error.message)];
    }
    departures.push(...(checkSpec?.(request, status, reply) ?? []));
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(reply));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  double.url = `http://127.0.0.1:${server.address().port}`;
  double.close = async () => {
    server.closeAllConnections();
    if (server.listening) await once(server.close(), 'close');
    if (departures.length > 0) throw new Error(departures.slice(0, 5).join('\n'));
  };
  return double;
}
