import { createHash } from 'node:crypto';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { files } from '@mailkeep/connector-files';
import { createArchive } from '@mailkeep/core';
import { onTestFinished } from 'vitest';
import { dropStorage, openStorage } from './storage.js';

/** `later` takes the clean-up; by default it runs when the test ends. */
export function folder(contents = {}, later = onTestFinished) {
  const dir = mkdtempSync(join(tmpdir(), 'mailkeep-'));
  later(async () => {
    rmSync(dir, { recursive: true, force: true });
    await dropStorage(dir);
  });
  for (const [name, bytes] of Object.entries(contents)) {
    mkdirSync(dirname(join(dir, name)), { recursive: true });
    writeFileSync(join(dir, name), bytes);
  }
  return dir;
}

/**
 * An archive with its plugins in reach, on new storage or on that of `place`. `options` may be a function of the
 * plugins, to wrap one.
 */
export async function open(options = {}, { place, later = onTestFinished } = {}) {
  const where = place ?? folder({}, later);
  const plugins = openStorage(where);
  const chosen = typeof options === 'function' ? options(plugins) : options;
  const archive = await createArchive({ ...plugins, connectors: [files()], workerThreads: 1, ...chosen });
  later(() => archive.close());
  const errors = [];
  archive.on('error', ({ error }) => errors.push(error));
  return { archive, ...plugins, place: where, errors };
}

export async function importPaths(archive, localFilePath, options = {}) {
  const source = (await archive.sources.list()).find(({ name }) => name === 'files');
  const { id } = source ?? (await archive.sources.create({ name: 'files', provider: 'file_import' }));
  return archive.sources.sync(id, { providerConfig: { localFilePath }, ...options });
}

export async function allEmails(archive) {
  const emails = [];
  for (let page = { nextCursor: undefined }; page.nextCursor !== null; emails.push(...page.items)) {
    page = await archive.messages.list({ limit: 1000, cursor: page.nextCursor });
  }
  return emails;
}

export async function blobKeys(blobs) {
  const keys = [];
  for await (const batch of blobs.list()) keys.push(...batch);
  return keys;
}

export const rawOf = async (archive, id) => buffer(await archive.messages.raw(id));
export const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');
export const subjects = async (archive, query) =>
  (await archive.search(query, { limit: 100 })).hits.map((hit) => hit.subject).sort();
export const countsOf = ({ seen, stored, duplicates, excluded, failed }) => ({
  seen,
  stored,
  duplicates,
  excluded,
  failed,
});

/** A blob store that runs `state.meanwhile`, once, between writing blobs and their commit. */
export function pausingAfterPut(blobs, state) {
  return {
    ...blobs,
    async put(entries) {
      const result = await blobs.put(entries);
      const { meanwhile } = state;
      state.meanwhile = undefined;
      await meanwhile?.();
      return result;
    },
  };
}

export async function auditOf(store, tenantId = 'default') {
  const entries = await store.read(tenantId, ({ audit }) => audit.list({ limit: 100_000 }));
  return entries.map((entry) => ({ ...entry, details: JSON.parse(entry.details) }));
}
