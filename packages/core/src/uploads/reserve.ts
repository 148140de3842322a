import { mkdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { v7 as uuidv7 } from 'uuid';
import type { Scope } from '../archive/kernel.js';
import { keepRenewing } from '../archive/lease.js';
import type { UploadRecord } from '../contracts/records.js';
import { removeUploads, sweepUploads, UPLOAD_LIFE_MS } from './expiry.js';

/**
 * Gives `write` the place for a file in the upload folder, and removes it if that fails. Its record comes first, so that
 * a file which a crash leaves behind is found and removed.
 */
export async function withReservedFile<T>(
  scope: Scope,
  name: string,
  write: (record: UploadRecord) => Promise<T>,
): Promise<{ record: UploadRecord; result: T }> {
  await sweepUploads(scope);
  const id = uuidv7();
  const path = join(await scope.uploads.path(), id, name);
  const record = (): UploadRecord => {
    return { id, ownerId: scope.caller?.id ?? null, path, sourceIds: [], expiresAt: scope.now() + UPLOAD_LIFE_MS };
  };
  const renew = (): Promise<void> => scope.write(({ uploads }) => uploads.put([record()]));
  await renew();
  const stopRenewing = keepRenewing(scope, renew);
  try {
    const result = await mkdir(dirname(path), { mode: 0o700 })
      .then(() => write(record()))
      .finally(stopRenewing);
    return { record: record(), result };
  } catch (error) {
    await removeUploads(scope, [record()]);
    throw error;
  }
}
