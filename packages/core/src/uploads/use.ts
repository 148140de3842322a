import { Denial } from '../access/denial.js';
import type { Scope } from '../archive/kernel.js';
import type { JsonObject } from '../contracts/plugin.js';
import type { UploadRecord } from '../contracts/records.js';
import type { Repositories } from '../contracts/store.js';
import { invalidField, type MailkeepError } from '../errors.js';
import { getById } from '../ids.js';
import { UPLOAD_LIFE_MS } from './expiry.js';

function noSuchUpload(): MailkeepError {
  return invalidField('providerConfig.uploadedFilePath', 'There is no such upload of yours. It may have expired.');
}

/** The upload that some settings name, if they name one. */
export async function uploadOf({ uploads }: Repositories, config: JsonObject): Promise<UploadRecord | undefined> {
  if ((config.uploadedFilePath ?? null) === null) return undefined;
  const record = await getById(uploads, /^uploads\/([^/]+)\//.exec(String(config.uploadedFilePath))?.[1]);
  if (record) return record;
  throw noSuchUpload();
}

/** Lets a source read the upload that the caller's settings name. */
export async function claimUpload(scope: Scope, sourceId: string, given: JsonObject): Promise<void> {
  if (given.uploadedFilePath === undefined) return;
  await scope.write(async (repositories) => {
    const record = await uploadOf(repositories, given);
    if (!record) return;
    if (scope.caller && record.ownerId !== scope.caller.id) {
      throw new Denial(noSuchUpload(), { actionType: 'READ', targetType: 'File', targetId: record.id, details: {} });
    }
    const sourceIds = [...new Set([...record.sourceIds, sourceId])];
    await repositories.uploads.put([{ ...record, sourceIds, expiresAt: scope.now() + UPLOAD_LIFE_MS }]);
  });
}
