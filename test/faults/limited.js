// A process that passes one limit, and prints what came of it: limited.js LIMIT FOLDER.

import { files } from '@mailkeep/connector-files';
import { createArchive } from '@mailkeep/core';
import { createHandler } from '@mailkeep/http';
import { sqlite } from '@mailkeep/store-sqlite';
import { peakBytes } from '../../scripts/peak-memory.cjs';

const [name, dir] = process.argv.slice(2);
const archive = await createArchive({
  ...sqlite({ dir: `${dir}/data` }),
  connectors: [files()],
  secret: 'sixteen characters',
});
const handler = createHandler(archive, { authenticate: () => ({ id: 'a', roles: ['super-admin'] }) });

function* endless() {
  for (;;) yield Buffer.alloc(65_536, ' ');
}

async function send(path, { body, headers } = {}) {
  const init = { method: body ? 'POST' : 'GET', body: body && ReadableStream.from(body), duplex: 'half', headers };
  const reply = await handler(new Request(`http://archive.test/api/v1${path}`, init));
  return `${reply.status} ${await reply.text()}`;
}

async function importFolder() {
  const { id } = await archive.sources.create({ name: 'files', provider: 'file_import' });
  await archive.sources.sync(id, { providerConfig: { localFilePath: `${dir}/mail` } });
  const { items } = await archive.messages.list();
  const marks = items.map(({ parseError, isTextCut }) => parseError ?? (isTextCut ? 'The text is cut' : 'whole'));
  return [...marks.sort(), ...(await archive.sources.skipped(id)).items.map(({ reason }) => reason)].join('; ');
}

const form = { 'content-type': 'multipart/form-data; boundary=b', 'content-length': String(51 * 2 ** 30) };
const PASSINGS = {
  JSON: () => send('/iam/roles', { body: endless() }),
  upload: () => send('/upload', { body: endless(), headers: form }),
  query: () => send(`/search?keywords=${'a'.repeat(4097)}`),
  brackets: () => send(`/search?keywords=${'('.repeat(33)}a${')'.repeat(33)}`),
  page: () => send('/search?limit=1001'),
  stream: () => archive.ingest(ReadableStream.from(endless())).catch(({ code, message }) => `${code} ${message}`),
};
const outcome = await (PASSINGS[name] ?? importFolder)();
await archive.close();
console.log(JSON.stringify({ outcome, peakBytes: peakBytes() }));
