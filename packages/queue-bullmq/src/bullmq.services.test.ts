import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { queueSuite } from '@mailkeep/testkit';
import { Redis } from 'ioredis';
import { expect, it, onTestFinished, vi } from 'vitest';
import { bullmq } from './index.js';

const url = process.env.MAILKEEP_TEST_REDIS_URL;

queueSuite('BullMQ', () => {
  const name = randomUUID();
  return { create: () => bullmq({ url, name }) };
});

function opened(options) {
  const queue = bullmq(options);
  onTestFinished(() => queue.close());
  return queue;
}

it("hands a job to another process, and leaves the host's client open", async () => {
  const connection = new Redis(url);
  onTestFinished(() => connection.disconnect());
  const name = randomUUID();
  const seen = [];
  const sender = opened({ connection, name });
  await sender.enqueue({ name: 'job', tenantId: 'a:b' });
  await sender.close();
  await opened({ url, name }).work(
    async (job) => void seen.push(job),
    () => {},
  );
  await vi.waitFor(() => expect(seen).toEqual([{ name: 'job', tenantId: 'a:b' }]), 30_000);
  expect(await connection.ping()).toBe('PONG');
});

it('restores its schedules after Redis has lost everything', async () => {
  const name = randomUUID();
  const queue = opened({ url, name, checkIntervalMs: 200 });
  let ticks = 0;
  await queue.work(
    async () => void ticks++,
    () => {},
  );
  await queue.schedule({ name: 'tick' }, '* * * * * *');
  await vi.waitFor(() => expect(ticks).toBeGreaterThan(0), 30_000);

  const redis = new Redis(url);
  await redis.eval(
    "for _, key in ipairs(redis.call('keys', ARGV[1])) do redis.call('del', key) end",
    0,
    `bull:${name}:*`,
  );
  redis.disconnect();
  const before = ticks;
  await vi.waitFor(() => expect(ticks).toBeGreaterThan(before + 2), 30_000);
});

it('says that Redis cannot be reached, instead of waiting for it', async () => {
  const server = createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const queue = opened({ url: `redis://127.0.0.1:${server.address().port}` });
  await expect(queue.enqueue({ name: 'job' })).rejects.toMatchObject({ code: 'UNAVAILABLE' });
  await expect(
    queue.work(
      async () => {},
      () => {},
    ),
  ).rejects.toThrow(/queue on Redis failed/);
});
