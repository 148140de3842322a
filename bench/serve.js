// The memory of `mailkeep serve` while large files go in and out.
import { createHash } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { json, text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { largeMessage } from './generated.js';
import { check, mailkeep, mb, row } from './measure.js';
import { startServer } from './server.js';

function* form(messages) {
  yield '--form\r\nContent-Disposition: form-data; name="file"; filename="large.mbox"\r\n\r\n';
  for (let number = 1; number <= messages; number++) {
    yield 'From a@bench.invalid Mon Mar  5 09:10:11 2007\n';
    yield* largeMessage(number, 1e6);
    yield '\n';
  }
  yield '\r\n--form--\r\n';
}

/** Starts a server of its own for `work`, so that each figure is one process's peak. */
async function measure(label, data, key, work) {
  const server = await startServer(data);
  try {
    const send = (...args) => server.send(key, ...args);
    const start = performance.now();
    const result = await work(send);
    row(label, `${((performance.now() - start) / 1000).toFixed(1)} s`);
    return result;
  } finally {
    row('  peak memory', mb((await server.stop()).peakBytes), 'target: under 600 MB');
  }
}

async function hashOf(response) {
  const hash = createHash('sha256');
  for await (const piece of response) hash.update(piece);
  return hash.digest('hex');
}

export default async function (work) {
  const data = join(work, 'data');
  const { key } = mailkeep('key', 'create', '--data', data).result;
  await pipeline(largeMessage(0, 200e6), createWriteStream(join(work, 'large.eml')));
  mailkeep('import', join(work, 'large.eml'), '--data', data);

  await measure('Refusing input past the limits', data, key, async (send) => {
    for (const [status, path, body] of [
      [413, '/iam/roles', [' '.repeat(2 ** 20 + 1)]],
      [422, '/iam/roles', ['['.repeat(500_000) + ']'.repeat(500_000)]],
      [422, `/search?keywords=${'a'.repeat(4097)}`],
      [422, `/search?keywords=${'('.repeat(33)}a${')'.repeat(33)}`],
      [422, '/search?limit=1001'],
    ]) {
      const start = performance.now();
      const response = await send(path, body);
      check(response.statusCode === status, await text(response));
      row(`  ${status} for ${path.slice(0, 22)}`, `${(performance.now() - start).toFixed(0)} ms`);
    }
  });

  await measure('A 200 MB message: view, original, file, zip', data, key, async (send) => {
    const [{ id }] = (await json(await send('/archived-emails'))).items;
    const email = await json(await send(`/archived-emails/${id}`));
    check((await hashOf(await send(`/archived-emails/${id}/raw`))) === email.storageHashSha256, 'original');
    check((await hashOf(await send(`/archived-emails/${id}/attachments/1`))) === email.attachments[0].sha256, 'file');
    await hashOf(await send('/export?format=zip'));
  });

  const { filePath } = await measure('Uploading a 2 GB mbox', data, key, async (send) => {
    const upload = await json(await send('/upload', form(2000), 'multipart/form-data; boundary=form'));
    check(upload.sizeBytes > 2e9, upload);
    return upload;
  });

  await measure('Importing it', data, key, async (send) => {
    const source = { name: 'large', provider: 'mbox_import', providerConfig: { uploadedFilePath: filePath } };
    const { id } = await json(await send('/ingestion-sources', [JSON.stringify(source)]));
    const [run] = (await json(await send(`/ingestion-sources/${id}/runs`))).items;
    const last = JSON.parse((await text(await send(`/runs/${run.id}/events`))).split('data: ').at(-1));
    check(last.status === 'completed' && last.stored === 2000, last);
  });
}
