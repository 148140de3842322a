import type { Scope } from '../archive/kernel.js';
import { clearTenant, refuseIfAnyHold } from '../deletion/tenant.js';
import { isMailkeepError, MailkeepError } from '../errors.js';
import { isEncryptedBlob } from '../originals/blob-format.js';
import { fetchBlob } from '../originals/chunk-reader.js';
import { sweepBlobs } from '../originals/loose-blobs.js';
import { listAll, pages } from '../paging.js';
import { removeUploads } from '../uploads/expiry.js';
import { putKey, storedKey } from './keyring.js';

/** It deletes all of a tenant's originals at once, so it asks what a deletion asks. */
export async function destroyKey(scope: Scope): Promise<void> {
  const target = { targetType: 'SystemSettings', targetId: 'dataKey' } as const;
  const { matched: asked } = await clearTenant(scope, target);
  await sweepBlobs(scope);
  if (await hasPlainLeftovers(scope)) {
    throw new MailkeepError(
      'CONFLICT',
      'Blobs from before encryption are awaiting deletion, as under a lock, and would stay readable.',
    );
  }
  await scope.write(async (repositories) => {
    await refuseIfAnyHold(repositories, target);
    const stored = await storedKey(repositories);
    if (stored && 'destroyedAt' in stored) return;
    if (!stored) throw new MailkeepError('NOT_FOUND', 'This tenant has no key: nothing of it is encrypted.');
    const plain = await repositories.chunks.count({ isEncrypted: false });
    if (plain > 0) {
      throw new MailkeepError(
        'CONFLICT',
        `${plain} blobs are not encrypted, and would stay readable. Switch encryption on and call rewriteBlobs first.`,
      );
    }
    if ((await repositories.messages.count()) > asked) {
      throw new MailkeepError(
        'CONFLICT',
        'New mail has arrived that the retention hooks were not asked about. Try again.',
      );
    }
    await putKey(scope, repositories, 'DELETE', { destroyedAt: scope.now() });
  });
  scope.keys.forget(scope.tenantId);
  scope.fileTexts.forget();
  await removeUploads(scope, await scope.read(({ uploads }) => listAll(uploads)));
}

async function hasPlainLeftovers(scope: Scope): Promise<boolean> {
  for await (const page of pages(scope.read, ({ looseBlobs }) => looseBlobs, { limit: 20 })) {
    for (const blobKey of page.flatMap(({ keys }) => keys)) {
      try {
        if (!isEncryptedBlob(await fetchBlob(scope, { blobKey, blobVersion: null }))) return true;
      } catch (error) {
        if (!isMailkeepError(error, 'BLOB_MISSING')) throw error;
      }
    }
  }
  return false;
}
