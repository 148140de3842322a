import { rm } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import type { Scope } from '../archive/kernel.js';
import type { UploadRecord } from '../contracts/records.js';
import type { Repositories } from '../contracts/store.js';
import { listAll } from '../paging.js';
import { liveRuns } from '../runs/run.js';
import { DAY_MS } from '../time.js';

/** An upload is a second, unencrypted copy of mail, so it is not kept for long. */
export const UPLOAD_LIFE_MS = DAY_MS;

async function expiredUploads(scope: Scope, repositories: Repositories): Promise<UploadRecord[]> {
  const expired = (await listAll(repositories.uploads)).filter(({ expiresAt }) => expiresAt <= scope.now());
  const busy = new Set(expired.length > 0 ? (await liveRuns(scope, repositories)).map((run) => run.sourceId) : []);
  return expired.filter(({ sourceIds }) => !sourceIds.some((id) => busy.has(id)));
}

export async function sweepUploads(scope: Scope): Promise<void> {
  await removeUploads(scope, await scope.read((repositories) => expiredUploads(scope, repositories)));
}

export async function removeUploads(scope: Scope, records: UploadRecord[]): Promise<void> {
  if (records.length === 0) return;
  for (const { id, path } of records) {
    // A record that was changed must not make this remove some other folder.
    if (basename(dirname(path)) === id) await rm(dirname(path), { recursive: true, force: true });
  }
  await scope.write(({ uploads }) => uploads.delete(records.map(({ id }) => id)));
}

/** An upload that a source has read holds a copy of its mail, so it goes when any of that is deleted. */
export async function expireUploadsOf({ uploads, runs }: Repositories, sourceIds: ReadonlySet<string>): Promise<void> {
  for (const upload of await listAll(uploads)) {
    for (const sourceId of upload.sourceIds.filter((id) => sourceIds.has(id))) {
      const [last] = await runs.list({ where: { sourceId }, limit: 1, descending: true });
      // It was last given to a source one life before its end.
      if (last && last.startedAt >= upload.expiresAt - UPLOAD_LIFE_MS) await uploads.put([{ ...upload, expiresAt: 0 }]);
    }
  }
}
