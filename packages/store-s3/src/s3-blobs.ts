import { hash } from 'node:crypto';
import type { Readable } from 'node:stream';
import {
  GetObjectCommand,
  GetObjectLockConfigurationCommand,
  ListObjectsV2Command,
  PutObjectCommand,
  S3Client,
} from '@aws-sdk/client-s3';
import { type BlobStore, MailkeepError, parseOptions } from '@mailkeep/core';
import { forEachAtOnce } from '@mailkeep/core/plugin';
import { erase } from './erase.js';
import { explain, nameOf, statusOf } from './errors.js';
import { optionsSchema, type S3BlobsOptions } from './options.js';

const DAY_MS = 86_400_000;

/** Blobs as objects in any S3-compatible service. */
export function s3Blobs(options: S3BlobsOptions): BlobStore {
  const {
    bucket: Bucket,
    prefix,
    client,
    objectLock,
    concurrency,
    ...connection
  } = parseOptions(optionsSchema, options, 's3Blobs options');
  let own: S3Client | undefined;
  const s3 = (): S3Client => {
    if (client) return client;
    own ??= new S3Client({
      ...connection,
      region: connection.region ?? (connection.endpoint ? 'us-east-1' : undefined),
      forcePathStyle: connection.forcePathStyle ?? connection.endpoint !== undefined,
      // Several compatible services refuse the SDK's newer checksums. Content-MD5 is sent instead.
      requestChecksumCalculation: 'WHEN_REQUIRED',
      responseChecksumValidation: 'WHEN_REQUIRED',
      maxAttempts: 5,
      requestHandler: { connectionTimeout: 30_000, socketTimeout: 120_000 },
    });
    return own;
  };
  const fail = (error: unknown): never => {
    throw explain(Bucket, error);
  };

  return {
    name: 's3-blobs',
    async start() {
      await s3()
        .send(new ListObjectsV2Command({ Bucket, Prefix: prefix, MaxKeys: 1 }))
        .catch(fail);
      if (!objectLock) return;
      const lock = await s3()
        .send(new GetObjectLockConfigurationCommand({ Bucket }))
        .catch((error: unknown) => (statusOf(error) === 404 ? undefined : fail(error)));
      if (lock?.ObjectLockConfiguration?.ObjectLockEnabled !== 'Enabled') {
        throw new MailkeepError(
          'STORAGE_FAILED',
          `The option objectLock is set, but the bucket ${Bucket} does not have Object Lock enabled.`,
        );
      }
    },
    async close() {
      own?.destroy();
      own = undefined;
    },

    async put(blobs) {
      const versions: Record<string, string> = {};
      const lock = objectLock && {
        ObjectLockMode: objectLock.mode,
        ObjectLockRetainUntilDate: new Date(Date.now() + objectLock.retainDays * DAY_MS),
      };
      await forEachAtOnce(blobs, concurrency, async ({ key, bytes }) => {
        const object = { Bucket, Key: prefix + key, Body: bytes, ContentMD5: hash('md5', bytes, 'base64'), ...lock };
        const { VersionId } = await s3().send(new PutObjectCommand(object));
        if (VersionId && VersionId !== 'null') versions[key] = VersionId;
      }).catch(fail);
      return { versions };
    },

    async *get(key, version) {
      const request = (VersionId?: string): Promise<{ Body?: unknown }> =>
        s3().send(new GetObjectCommand({ Bucket, Key: prefix + key, VersionId }));
      try {
        // A bucket that was restored or moved has the same objects under other versions.
        const { Body } = await request(version).catch((error: unknown) => {
          if (version !== undefined && [400, 404].includes(statusOf(error) ?? 0)) return request();
          throw error;
        });
        yield* Body as Readable;
      } catch (cause) {
        if (nameOf(cause) !== 'NoSuchKey') fail(cause);
        throw new MailkeepError('BLOB_MISSING', `There is no object ${prefix + key} in the bucket ${Bucket}.`, {
          cause,
        });
      }
    },

    async *list() {
      let ContinuationToken: string | undefined;
      do {
        const page = await s3()
          .send(new ListObjectsV2Command({ Bucket, Prefix: prefix, ContinuationToken }))
          .catch(fail);
        const keys = (page.Contents ?? [])
          .map(({ Key = '' }) => Key.slice(prefix.length))
          .filter((key) => /^[a-z0-9-]+$/.test(key));
        if (keys.length > 0) yield keys;
        ContinuationToken = page.NextContinuationToken;
      } while (ContinuationToken);
    },

    async delete(keys) {
      // The keys of one batch begin alike.
      const groups = new Map<string, string[]>();
      for (const key of keys)
        if (!groups.get(key.slice(0, 12))?.push(prefix + key)) groups.set(key.slice(0, 12), [prefix + key]);
      const retained: string[] = [];
      await forEachAtOnce([...groups.values()], concurrency, async (group) => {
        const kept = await erase(s3(), Bucket, group, Math.ceil(concurrency / groups.size));
        retained.push(...kept.map((key) => key.slice(prefix.length)));
      }).catch(fail);
      return { retained };
    },
  };
}
