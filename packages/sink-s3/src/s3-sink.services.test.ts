import { randomUUID } from 'node:crypto';
import * as sdk from '@aws-sdk/client-s3';
import { sampleAuditEntries, sinkSuite } from '@mailkeep/testkit';
import { expect, it } from 'vitest';
import { s3Sink } from './index.js';

const { origin: endpoint, username: accessKeyId, password } = new URL(process.env.MAILKEEP_TEST_S3_URL);
const credentials = { accessKeyId, secretAccessKey: decodeURIComponent(password) };
const client = new sdk.S3Client({ endpoint, credentials, region: 'us-east-1', forcePathStyle: true });
const keysIn = async (Bucket) =>
  ((await client.send(new sdk.ListObjectsV2Command({ Bucket }))).Contents ?? []).map(({ Key }) => Key);

sinkSuite('S3', async () => {
  const Bucket = `mailkeep-${randomUUID()}`;
  await client.send(new sdk.CreateBucketCommand({ Bucket }));
  return {
    create: () => s3Sink({ bucket: Bucket, endpoint, credentials }),
    async received() {
      const lines = [];
      for (const Key of await keysIn(Bucket)) {
        const { Body } = await client.send(new sdk.GetObjectCommand({ Bucket, Key }));
        lines.push(...(await Body.transformToString()).trimEnd().split('\n'));
      }
      return lines.map((line) => JSON.parse(line));
    },
    async whileDown(work) {
      await client.send(new sdk.DeleteBucketCommand({ Bucket }));
      await work();
      await client.send(new sdk.CreateBucketCommand({ Bucket }));
    },
  };
});

it("locks each object, under a key that a tenant's id cannot steer", async () => {
  const Bucket = `mailkeep-${randomUUID()}`;
  await client.send(new sdk.CreateBucketCommand({ Bucket, ObjectLockEnabledForBucket: true }));
  const sink = s3Sink({ bucket: Bucket, client, objectLock: { mode: 'GOVERNANCE', retainDays: 1 } });
  await sink.write('../ä', sampleAuditEntries('../ä', 2), new AbortController().signal);
  const [Key] = await keysIn(Bucket);
  expect(Key).toBe('mailkeep-audit/!2e!2e!2f!c3!a4/000000000001-000000000002.jsonl');
  expect((await client.send(new sdk.HeadObjectCommand({ Bucket, Key }))).ObjectLockMode).toBe('GOVERNANCE');
});
