import { fork } from 'node:child_process';
import { on, once } from 'node:events';
import { join } from 'node:path';
import { kafkaSink } from '@mailkeep/sink-kafka';
import { sampleAuditEntries, sinkSuite } from '@mailkeep/testkit';
import { Admin, Consumer, Producer } from '@platformatic/kafka';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { startKafka } from '../../scripts/services/kafka.js';
import { open } from '../support/archive.js';
import { note } from '../support/audit.js';
import { sized } from '../support/size.ts';

let kafka;
let topics = 0;
beforeAll(async () => {
  kafka = await startKafka();
}, 600_000);
afterAll(() => kafka?.stop());

const client = () => ({ clientId: 'test', bootstrapBrokers: [kafka.broker], retries: 60, retryDelay: 500 });

async function newTopic() {
  const topic = `audit-${++topics}`;
  const admin = new Admin(client());
  await admin.createTopics({ topics: [topic], partitions: 3, replicas: 1 }).finally(() => admin.close());
  // Waits until every partition has its leader.
  await recordsOf(topic);
  return topic;
}

async function recordsOf(topic) {
  const consumer = new Consumer({ ...client(), groupId: crypto.randomUUID() });
  const records = [];
  try {
    const total = (await consumer.listOffsets({ topics: [topic] }))
      .get(topic)
      .reduce((sum, end) => sum + Number(end), 0);
    const stream =
      total > 0
        ? await consumer.consume({ topics: [topic], mode: 'earliest', autocommit: false, maxWaitTime: 100 })
        : [];
    for await (const { key, value, partition } of stream) {
      if (records.push({ key: String(key), value: String(value), partition }) === total) break;
    }
    return records;
  } finally {
    await consumer.close(true);
  }
}

sinkSuite('Kafka', async () => {
  const topic = await newTopic();
  return {
    create: () => kafkaSink({ brokers: [kafka.broker], topic }),
    whileDown: kafka.whileDown,
    received: async () => (await recordsOf(topic)).map(({ value }) => JSON.parse(value)),
  };
});

it("uses the host's producer and serializer, and leaves the producer open", async () => {
  const topic = await newTopic();
  const producer = new Producer(client());
  onTestFinished(() => producer.close());
  const sink = kafkaSink({ topic, producer, serialize: ({ id }) => `#${id}` });
  await sink.write('acme', sampleAuditEntries('acme', 2), new AbortController().signal);
  await sink.close();
  expect(await recordsOf(topic)).toMatchObject([
    { key: 'acme', value: '#1' },
    { key: 'acme', value: '#2' },
  ]);
  expect(producer.closed).toBe(false);
});

const ENTRIES = sized(10_000, 50_000);

it('delivers many entries in order, with the broker stopped for a part and the archive killed once', async () => {
  const topic = await newTopic();
  const { archive, place } = await open();
  for (let i = 0; i < ENTRIES / 1000; i++) await Promise.all(Array.from({ length: 1000 }, () => note(archive, 'a')));
  await archive.close();

  const start = () => {
    const child = fork(join(import.meta.dirname, 'courier.js'), [place, kafka.broker, topic], { execArgv: [] });
    onTestFinished(() => void child.kill('SIGKILL'));
    const messages = on(child, 'message');
    const until = async (isThere) => {
      for (let [last] = (await messages.next()).value; !isThere(last); [last] = (await messages.next()).value) {
        if (last !== 'failed') child.send('go on');
      }
    };
    return { child, until };
  };
  const first = start();
  await first.until((id) => id >= ENTRIES * 0.3);
  await kafka.whileDown(async () => {
    first.child.send('go on');
    await first.until((last) => last === 'failed');
  });
  await first.until((id) => id >= ENTRIES * 0.6);
  first.child.kill('SIGKILL');
  await once(first.child, 'exit');
  await start().until((id) => id >= ENTRIES);

  const records = await recordsOf(topic);
  const ids = [...new Set(records.map(({ value }) => JSON.parse(value).id))];
  expect([ids.length, ids.every((id, i) => id === i + 1)]).toEqual([ENTRIES, true]);
  expect(records.length).toBeGreaterThan(ENTRIES);
  expect(new Set(records.map(({ key, partition }) => `${key} ${partition}`)).size).toBe(1);
}, 300_000);
