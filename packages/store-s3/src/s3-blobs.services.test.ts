import { randomUUID } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import * as sdk from '@aws-sdk/client-s3';
import { blobStoreSuite } from '@mailkeep/testkit';
import { expect, it, onTestFinished } from 'vitest';
import { s3Blobs } from './index.js';

const { origin, username, password } = new URL(process.env.MAILKEEP_TEST_S3_URL);
const connection = {
  endpoint: origin,
  credentials: { accessKeyId: username, secretAccessKey: decodeURIComponent(password) },
};
const client = new sdk.S3Client({ ...connection, region: 'us-east-1', forcePathStyle: true });

async function newBucket(ObjectLockEnabledForBucket = false) {
  const Bucket = `mailkeep-${randomUUID()}`;
  await client.send(new sdk.CreateBucketCommand({ Bucket, ObjectLockEnabledForBucket }));
  return Bucket;
}

async function started(options) {
  const blobs = s3Blobs(options);
  onTestFinished(() => blobs.close());
  await blobs.start();
  return blobs;
}

const versionsIn = async (Bucket) => {
  const { Versions = [], DeleteMarkers = [] } = await client.send(new sdk.ListObjectVersionsCommand({ Bucket }));
  return [...Versions, ...DeleteMarkers];
};

blobStoreSuite('S3', async () => {
  const bucket = await newBucket();
  return { create: () => s3Blobs({ bucket, ...connection }) };
});

it('reads the version that it wrote, and deletes every version', async () => {
  const Bucket = await newBucket(true);
  const blobs = await started({ bucket: Bucket, client, prefix: '' });
  const { versions } = await blobs.put([{ key: 'a', bytes: Buffer.from('ours') }]);
  await client.send(new sdk.PutObjectCommand({ Bucket, Key: 'a', Body: 'forged' }));
  await client.send(new sdk.DeleteObjectCommand({ Bucket, Key: 'a' }));
  expect(String(await buffer(blobs.get('a', versions.a)))).toBe('ours');
  expect(await blobs.delete(['a'])).toEqual({ retained: [] });
  expect(await versionsIn(Bucket)).toEqual([]);
});

it('reports a locked blob as retained, until the lock is gone', async () => {
  const Bucket = await newBucket(true);
  const blobs = await started({ bucket: Bucket, ...connection, objectLock: { mode: 'GOVERNANCE', retainDays: 2 } });
  const { versions } = await blobs.put([{ key: 'a', bytes: Buffer.from('kept') }]);
  const object = { Bucket, Key: 'mailkeep/a', VersionId: versions.a };
  const head = await client.send(new sdk.HeadObjectCommand(object));
  expect([head.ObjectLockMode, Math.round((head.ObjectLockRetainUntilDate - Date.now()) / 86_400_000)]).toEqual([
    'GOVERNANCE',
    2,
  ]);

  expect(await blobs.delete(['a', 'absent'])).toEqual({ retained: ['a'] });
  expect(String(await buffer(blobs.get('a')))).toBe('kept');
  await client.send(new sdk.DeleteObjectCommand({ ...object, BypassGovernanceRetention: true }));
  expect(await blobs.delete(['a'])).toEqual({ retained: [] });
});

it('keeps a blob under a compliance lock, and deletes it once the lock has run out', async () => {
  const Bucket = await newBucket(true);
  const locking = (retainDays) => started({ bucket: Bucket, client, objectLock: { mode: 'COMPLIANCE', retainDays } });
  const [long, brief] = [await locking(1 / 24), await locking(10 / 86_400)];
  await long.put([{ key: 'long', bytes: Buffer.from('kept') }]);
  await brief.put([{ key: 'brief', bytes: Buffer.from('gone') }]);
  await expect
    .poll(() => long.delete(['long', 'brief']), { timeout: 60_000, interval: 500 })
    .toEqual({ retained: ['long'] });
  expect((await versionsIn(Bucket)).map(({ Key }) => Key)).toEqual(['mailkeep/long']);
});

it('names a wrong secret without repeating it', async () => {
  const credentials = { accessKeyId: username, secretAccessKey: 'not-the-secret' };
  const error = await started({ bucket: await newBucket(), endpoint: origin, credentials }).catch((error) => error);
  expect(error).toMatchObject({ code: 'STORAGE_FAILED', message: expect.stringContaining('SignatureDoesNotMatch') });
  expect(error.message).not.toContain(credentials.secretAccessKey);
});

it('names a missing bucket, and one that cannot lock', async () => {
  await expect(started({ bucket: 'mailkeep-absent', ...connection })).rejects.toThrow(
    /bucket mailkeep-absent: NoSuchBucket/,
  );
  const objectLock = { mode: 'COMPLIANCE', retainDays: 1 };
  await expect(started({ bucket: await newBucket(), ...connection, objectLock })).rejects.toThrow(
    /does not have Object Lock/,
  );
  expect(() => s3Blobs({ bucket: 'b', client, region: 'eu-west-1' })).toThrow(/either a client/);
});
