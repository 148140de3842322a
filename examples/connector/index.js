// Archives a product's log of sent mail with the connector in outbox.js. The second run reads only what is new.
import { appendFile, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createArchive, sqlite } from 'mailkeep';
import { outbox } from './outbox.js';

const dir = await mkdtemp(join(tmpdir(), 'mailkeep-example-'));
const path = join(dir, 'outbox.log');
const archive = await createArchive({ ...sqlite({ dir }), connectors: [outbox()] });

/** @param {string} subject */
function send(subject) {
  const raw = `From: shop@acme.example\r\nSubject: ${subject}\r\n\r\nThank you for your order.\r\n`;
  return appendFile(path, `${Buffer.from(raw).toString('base64')}\n`);
}

try {
  await send('Receipt 1');
  await send('Receipt 2');
  const source = await archive.sources.create({
    name: 'Shop',
    provider: 'outbox_log',
    providerConfig: { path, mailbox: 'shop@acme.example' },
  });
  console.log(`First run: ${(await archive.sources.sync(source.id)).seen} seen`);
  await send('Receipt 3');
  console.log(`Second run: ${(await archive.sources.sync(source.id)).seen} seen`);
  console.log(`Found: ${(await archive.search('receipt folder:Sent')).total}`);
} finally {
  await archive.close();
  await rm(dir, { recursive: true });
}
