import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { join } from 'node:path';
import { CreateBucketCommand, S3Client } from '@aws-sdk/client-s3';
import { Redis } from 'ioredis';
import { expect, it, onTestFinished, vi } from 'vitest';
import { startPostgres, startRedis } from '../../scripts/services/servers.js';
import { blobKeys, folder, open } from '../support/archive.ts';
import { mail } from '../support/mail.js';
import { sized } from '../support/size.ts';
import { BIN, mailkeep } from './command.ts';
import { configure } from './config.js';

const COUNT = 300;
const PATIENCE = { timeout: 180_000, interval: 20 };
const CONFIG = ['--config', join(import.meta.dirname, 'config.js')];

/** Several batches. The padding is one chunk that they all share, so they cost few requests. */
function mailFolder(round) {
  const padding = 'padding '.repeat(15_000);
  return folder(
    Object.fromEntries(Array.from({ length: COUNT }, (_, n) => [`${n}.eml`, mail(`${round} ${n}`, padding)])),
  );
}

it('finishes each import although a worker is killed, PostgreSQL restarts and Redis is flushed', {
  timeout: 900_000,
}, async () => {
  const [postgres, redis] = [await startPostgres(), await startRedis()];
  onTestFinished(() => Promise.all([postgres.stop(), redis.stop()]));
  const { origin, username, password } = new URL(process.env.MAILKEEP_TEST_S3_URL);
  const credentials = { accessKeyId: username, secretAccessKey: decodeURIComponent(password) };
  const s3 = {
    bucket: `mailkeep-${randomUUID()}`,
    endpoint: origin,
    region: 'us-east-1',
    forcePathStyle: true,
    credentials,
  };
  await new S3Client(s3).send(new CreateBucketCommand({ Bucket: s3.bucket }));
  const cluster = { postgresUrl: postgres.url, redisUrl: redis.url, s3 };
  const env = { CLUSTER: JSON.stringify(cluster) };
  const plugins = configure(cluster);
  const { archive } = await open(plugins);
  const read = (work) => plugins.store.read('default', work);

  const workers = [1, 2, 3].map(() => {
    const child = spawn(process.execPath, [BIN, 'worker', ...CONFIG], {
      env: { ...process.env, ...env },
      stdio: 'ignore',
    });
    return { child, ended: once(child, 'exit') };
  });
  onTestFinished(async () => {
    for (const { child } of workers) child.kill('SIGKILL');
    await Promise.all(workers.map(({ ended }) => ended));
  });

  async function flushRedis() {
    const client = new Redis(redis.url);
    await client.flushall();
    client.disconnect();
  }
  const faults = {
    kill: (holder) => holder.kill('SIGKILL'),
    // SIGQUIT is an immediate shutdown, with recovery at the next start.
    restart: () => postgres.restart('SIGQUIT'),
    flush: flushRedis,
    // Nothing but the store knows of this run any more.
    'flush and kill': (holder) => flushRedis().then(() => holder.kill('SIGKILL')),
  };
  const chosen = Object.entries(faults).filter(([name]) => sized(['restart', 'flush and kill'].includes(name), true));
  for (const [name, fault] of chosen) {
    const { runId } = await mailkeep(['import', mailFolder(name), '--queue', ...CONFIG], env);
    await vi.waitFor(async () => expect((await archive.runs.get(runId)).stored).toBeGreaterThan(0), PATIENCE);
    const [{ lease }] = await read(({ leases }) => leases.get([`job run ${runId}`]));
    expect((await archive.runs.get(runId)).stored, name).toBeLessThan(COUNT);
    await fault(workers.find(({ child }) => lease.owner.startsWith(`${child.pid}@`)).child);

    await vi.waitFor(async () => expect((await archive.runs.get(runId)).status).not.toBe('running'), {
      ...PATIENCE,
      interval: 200,
    });
    expect(await archive.runs.get(runId), name).toMatchObject({ status: 'completed', stored: COUNT, failed: 0 });
  }

  expect(await mailkeep(['verify', ...CONFIG], env)).toEqual({
    ok: true,
    messages: chosen.length * COUNT,
    problems: [],
  });
  expect((await archive.search('padding', { limit: 0 })).total).toBe(chosen.length * COUNT);
  await vi.waitFor(
    async () => expect((await blobKeys(plugins.blobs)).length).toBe(await read(({ chunks }) => chunks.count())),
    { ...PATIENCE, interval: 1000 },
  );
  for (const { child } of workers) child.kill('SIGTERM');
  expect(
    (await Promise.all(workers.map(({ ended }) => ended))).map(([code, signal]) => String(code ?? signal)).sort(),
  ).toEqual(['0', sized('0', 'SIGKILL'), 'SIGKILL']);
});
