import { context, metrics, trace } from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import { MeterProvider, MetricReader } from '@opentelemetry/sdk-metrics';
import { BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-base';
import { expect, it, onTestFinished } from 'vitest';
import { open } from '../support/archive.ts';
import { item, mail, scripted } from '../support/mail.js';

class Reader extends MetricReader {
  async onForceFlush() {}
  async onShutdown() {}
}

it("traces each call under the host's span, and counts what happens, with nothing of the mail", async () => {
  const connector = scripted(async function* () {
    yield* [item('secret'), { kind: 'failed', key: 'b', reason: 'secret' }];
  });
  const { archive } = await open({ connectors: [connector], enableDeletion: true });
  const [exporter, reader] = [new InMemorySpanExporter(), new Reader()];
  context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
  trace.setGlobalTracerProvider(new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }));
  metrics.setGlobalMeterProvider(new MeterProvider({ readers: [reader] }));
  onTestFinished(() => [context, trace, metrics].map((each) => each.disable()));

  const request = await trace.getTracer('host').startActiveSpan('request', async (span) => {
    await archive
      .tenant('acme')
      .search('after:secret')
      .catch(() => {});
    return span;
  });
  expect(exporter.getFinishedSpans()).toMatchObject([
    {
      name: 'mailkeep: search',
      parentSpanContext: { spanId: request.spanContext().spanId },
      attributes: { 'mailkeep.tenant': 'acme', 'error.type': 'INVALID_QUERY' },
      status: { code: 2 },
    },
  ]);
  await archive.ingest(mail('a'));
  await archive.messages.delete((await archive.ingest(mail('a'))).id);
  await archive.sources.sync((await archive.sources.create({ name: 's', provider: 'scripted' })).id);

  const found = (await reader.collect()).resourceMetrics.scopeMetrics[0].metrics;
  const points = found.flatMap(({ descriptor, dataPoints }) =>
    dataPoints.map(
      ({ attributes, value }) => `${descriptor.name} ${Object.values(attributes)} ${value.count ?? value}`,
    ),
  );
  expect(points).toEqual(
    expect.arrayContaining([
      ...['mailkeep.messages.archived stored 2', 'mailkeep.messages.archived duplicate 1'],
      ...['mailkeep.items.skipped failed 1', 'mailkeep.messages.deleted ManualDeletion 1'],
      'mailkeep.operation.duration archive the message 2',
    ]),
  );
  const spans = exporter
    .getFinishedSpans()
    .map(({ name, attributes, status, events }) => [name, attributes, status, events]);
  expect(JSON.stringify([points, spans])).not.toContain('secret');
});

it('says which part is down', async () => {
  const down = new Set();
  const guard = (plugin, method, part) => ({
    ...plugin,
    [method]: (...args) => (down.has(part) ? Promise.reject(new Error('refused')) : plugin[method](...args)),
  });
  const { archive } = await open(({ store, search }) => ({
    store: guard(store, 'read', 'store'),
    search: guard(search, 'identity', 'search'),
  }));
  expect(await archive.health()).toMatchObject({ status: 'ok', checks: { length: 3 } });
  down.add('search');
  expect(await archive.health()).toMatchObject({
    status: 'degraded',
    checks: [{}, {}, { part: 'search', error: 'refused' }],
  });
  down.add('store');
  expect((await archive.health()).status).toBe('down');
  down.clear();
});

it('names a plugin that is made for other contracts', async () => {
  await expect(open({ sinks: [{ name: 'future', contractVersion: 2 }] })).rejects.toMatchObject({
    code: 'INCOMPATIBLE_PLUGIN',
    message: expect.stringContaining('future (version 2)'),
  });
});
