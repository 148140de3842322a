import { once } from 'node:events';
import { createServer } from 'node:http';
import { createHandler } from '@mailkeep/http';
import { ApiError, createClient } from '@mailkeep/http/client';
import { expect, onTestFinished } from 'vitest';

/** Gives the server's address. `listener` may be set later, through `server.on`. */
export async function listen(listener, later = onTestFinished) {
  // Past its limit, Node.js answers by itself and the handler is not tested.
  const server = createServer({ maxHeaderSize: 16 * 1024 * 1024 }, listener);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  later(() => {
    server.closeAllConnections();
    server.close();
  });
  return { server, url: `http://127.0.0.1:${server.address().port}` };
}

/** The bare handler, called as `fetch` would call a server. */
export function bare(archive, options, connection = { ip: '203.0.113.7' }) {
  const handler = createHandler(archive, options);
  const send = (url, init) => handler(new Request(url, init), connection);
  return { baseUrl: 'http://archive.test/api/v1', fetch: send };
}

export const clientOf = (site, token, headers) => createClient({ ...site, token, headers });

/** The key of a new service user. */
export async function keyFor(tenant, roleId, email) {
  const user = await tenant.users.create({ first_name: 'Service', email, roleId });
  return (await tenant.apiKeys.create({ name: 'test', userId: user.id })).key;
}

/** For `authenticate`: a host that believes a header. */
export const actorInHeader = (request) => JSON.parse(request.headers.get('x-actor') ?? 'null');
export const headerFor = (actor) => ({ 'x-actor': JSON.stringify(actor) });

export const statusOf = (call) =>
  call.then(
    () => 'ok',
    (error) => (error instanceof ApiError ? error.statusCode : Promise.reject(error)),
  );

export async function expectError(response, statusCode, code) {
  const errors =
    statusCode === 422 ? expect.arrayContaining([{ field: expect.any(String), message: expect.any(String) }]) : null;
  expect(await response.json()).toEqual({ status: 'error', statusCode, message: expect.any(String), errors, code });
  expect(response.status).toBe(statusCode);
}

export function formWith(bytes, name) {
  const form = new FormData();
  form.append('note', 'a field');
  form.append('file', new Blob([bytes]), name);
  return form;
}
