import { expect, it } from 'vitest';
import { open } from '../support/archive.js';
import { SECRET } from '../support/audit.js';
import { actorInHeader, bare, headerFor } from './support.js';

const admin = headerFor({ id: 'pat', roles: ['super-admin'] });

it('records each request with its ids, status and duration, and the cause of a 5xx', async () => {
  const { archive } = await open(({ search }) => ({
    search: { ...search, query: () => Promise.reject(new Error('engine on fire')) },
  }));
  const site = bare(archive, { authenticate: actorInHeader, auditRequests: true });
  const traceId = '4bf92f3577b34da6a3ce929d0e0e4736';
  const headers = { ...admin, traceparent: `00-${traceId}-00f067aa0ba902b7-01`, 'x-correlation-id': 'c1' };
  await site.fetch(`${site.baseUrl}/iam/roles?code=hidden`);
  await site.fetch(`${site.baseUrl}/iam/roles`, { headers });
  await site.fetch(`${site.baseUrl}/search?keywords=a`, { headers: admin });
  const { items } = await archive.audit.list({ targetType: 'HttpRequest', sort: 'asc' });
  expect(items).toMatchObject([
    { actorIdentifier: 'system:anonymous', result: 'denied', details: { status: 401, path: '/api/v1/iam/roles' } },
    {
      actorIdentifier: 'pat',
      actorIp: '203.0.113.7',
      correlationId: 'c1',
      traceId,
      details: { status: 200, durationMs: expect.any(Number) },
    },
    { result: 'failure', severity: 'critical', details: { error: { message: expect.stringMatching('on fire') } } },
  ]);
});

it('takes its checkpoint back, bare or in a field', async () => {
  const { archive, store } = await open(SECRET);
  await archive.roles.create({ name: 'r', policies: [] });
  const site = bare(archive, { authenticate: actorInHeader });
  const headers = { ...admin, 'content-type': 'application/json' };
  const ask = async (path, init) =>
    (await site.fetch(`${site.baseUrl}/enterprise/audit-logs/${path}`, { headers, ...init })).json();
  const checkpoint = await ask('checkpoint');
  await store.write('default', ({ audit }) => audit.delete([1]));
  expect(await ask('verify', { method: 'POST' })).toMatchObject({ ok: true });
  for (const body of [checkpoint, { checkpoint }])
    expect(await ask('verify', { method: 'POST', body: JSON.stringify(body) })).toMatchObject({ ok: false, logId: 1 });
});
