import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { sampleAuditEntries, sinkSuite } from '@mailkeep/testkit';
import { Webhook } from 'standardwebhooks';
import { expect, it, onTestFinished } from 'vitest';
import { splunkSink, webhookSink } from './index.js';

const SECRET = `whsec_${Buffer.from('a secret of 24 characters').toString('base64')}`;
const signal = new AbortController().signal;

/** `answer` gives the status and the JSON of the reply. */
async function receiver(answer) {
  const state = { received: [], refusals: [] };
  const server = createServer(async (req, res) => {
    const body = await text(req);
    const [status, json, headers] =
      state.refusals.shift() ?? (Buffer.byteLength(body) > 800_000 ? [413, {}] : answer(req, body, state));
    res.writeHead(status, headers).end(JSON.stringify(json));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    state,
    url: `http://127.0.0.1:${server.address().port}`,
    received: () => state.received,
    async whileDown(work) {
      state.refusals = Array(9).fill([503, { text: 'Server is busy', code: 9 }]);
      await work();
      state.refusals = [];
    },
    close() {
      server.closeAllConnections();
      server.close();
    },
  };
}

const webhook = () =>
  receiver(({ headers }, body, { received }) => {
    received.push(...new Webhook(SECRET).verify(body, headers).entries);
    return [204];
  });

/** A double of the HTTP Event Collector. The token `acked` has indexer acknowledgment, and indexes at the second poll. */
const collector = () =>
  receiver(({ url, headers }, body, state) => {
    const [, token] = /^Splunk (\S+)$/.exec(headers.authorization) ?? [];
    if (!token) return [401, { text: 'Invalid authorization', code: 3 }];
    if (!['plain', 'acked'].includes(token)) return [403, { text: 'Invalid token', code: 4 }];
    if (token === 'acked' && !/^[0-9a-f-]{36}$/.test(headers['x-splunk-request-channel']))
      return [400, { text: 'Data channel is missing', code: 10 }];
    state.waiting ??= [];
    if (url === '/services/collector/ack') {
      state.polls = (state.polls ?? 0) + 1;
      if (state.polls % 2 === 0) state.received.push(...state.waiting.splice(0));
      return [200, { acks: Object.fromEntries(JSON.parse(body).acks.map((id) => [id, state.polls % 2 === 0])) }];
    }
    if (url !== '/services/collector/event')
      return [404, { text: 'The requested URL was not found on this server.', code: 404 }];
    const events = body.split('\n').map((line) => JSON.parse(line));
    if (events.some(({ time, event }) => !event || time * 1000 !== Date.parse(event.timestamp)))
      return [400, { text: 'Invalid data format', code: 6 }];
    (token === 'acked' ? state.waiting : state.received).push(...events.map(({ event }) => event));
    return [
      200,
      { text: 'Success', code: 0, ...(token === 'acked' && { ackId: state.waiting.length - events.length }) },
    ];
  });

const on = (start, create) => async () => {
  const fixture = await start();
  return { ...fixture, create: () => create(fixture.url) };
};

sinkSuite(
  'webhook',
  on(webhook, (url) => webhookSink({ url, secret: SECRET })),
);
sinkSuite(
  'Splunk',
  on(collector, (url) => splunkSink({ url, token: 'plain' })),
);
sinkSuite(
  'Splunk with acknowledgment',
  on(collector, (url) => splunkSink({ url: `${url}/services/collector/event/`, token: 'acked' })),
);

it('takes no redirect or stray page for a delivery, and passes Retry-After on', async () => {
  const { url, state, close } = await collector();
  onTestFinished(close);
  const write = (token = 'plain') => splunkSink({ url, token }).write('a', sampleAuditEntries('a', 1), signal);
  state.refusals = [
    [302, {}, { location: url }],
    [200, '<html>'],
    [429, {}, { 'retry-after': '7' }],
  ];
  await expect(write()).rejects.toThrow('302');
  await expect(write()).rejects.toThrow('not that of');
  await expect(write()).rejects.toMatchObject({ retryAfterSeconds: 7 });
  await expect(write('wrong')).rejects.toThrow('Invalid token');
});
