import { DeleteObjectCommand, ListObjectVersionsCommand, type S3Client } from '@aws-sdk/client-s3';
import { forEachAtOnce } from '@mailkeep/core/plugin';
import { statusOf } from './errors.js';

interface Version {
  Key: string;
  VersionId: string | undefined;
}

/**
 * Deletes every version of these objects, since a plain deletion would only hide them behind a marker. Gives the keys
 * that remain. One listing serves them all, so they should begin alike.
 */
export async function erase(s3: S3Client, Bucket: string, keys: string[], concurrency: number): Promise<string[]> {
  const versions = await listVersions(s3, Bucket, keys);
  const refused: string[] = [];
  await forEachAtOnce(versions ?? keys.map((Key) => ({ Key, VersionId: undefined })), concurrency, async (version) => {
    try {
      await s3.send(new DeleteObjectCommand({ Bucket, ...version }));
    } catch (error) {
      // A lock answers 403 on AWS, and 400 on some others.
      if (statusOf(error) === 400 || statusOf(error) === 403) refused.push(version.Key);
      else if (statusOf(error) !== 404) throw error;
    }
  });
  if (!versions?.length) return refused;
  // Gone is what is no longer listed: a refusal is not the only way in which a service keeps an object.
  return [...new Set(((await listVersions(s3, Bucket, keys)) ?? []).map(({ Key }) => Key))];
}

/** Gives nothing on a service that has no versions. */
async function listVersions(s3: S3Client, Bucket: string, keys: string[]): Promise<Version[] | undefined> {
  const wanted = new Set(keys);
  let Prefix = keys[0] ?? '';
  for (const key of keys) while (!key.startsWith(Prefix)) Prefix = Prefix.slice(0, -1);
  const versions: Version[] = [];
  try {
    for (let start = {}; ; ) {
      const page = await s3.send(new ListObjectVersionsCommand({ Bucket, Prefix, ...start }));
      for (const { Key = '', VersionId } of [...(page.Versions ?? []), ...(page.DeleteMarkers ?? [])]) {
        if (wanted.has(Key)) versions.push({ Key, VersionId });
      }
      if (!page.IsTruncated) return versions;
      start = { KeyMarker: page.NextKeyMarker, VersionIdMarker: page.NextVersionIdMarker };
    }
  } catch (error) {
    if (statusOf(error) === 501) return undefined;
    throw error;
  }
}
