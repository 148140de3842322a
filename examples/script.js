// Imports files, searches them and exports the matches: node examples/script.js [PATH [QUERY]]
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createArchive, files, sqlite } from 'mailkeep';

const [path = join(import.meta.dirname, 'sample.mbox'), query = '"purchase order"'] = process.argv.slice(2);
const dir = await mkdtemp(join(tmpdir(), 'mailkeep-example-'));
const archive = await createArchive({ ...sqlite({ dir }), connectors: [files()] });

try {
  const source = await archive.sources.create({
    name: 'Old mail',
    provider: 'file_import',
    providerConfig: { localFilePath: path, mailbox: 'billing@acme.example' },
  });
  const run = await archive.sources.sync(source.id);
  console.log(`Stored ${run.stored} of ${run.seen}`);

  const { hits } = await archive.search(query);
  for (const hit of hits) console.log(`${hit.sentAt.slice(0, 10)} ${hit.subject}`);

  const { exported } = await archive.export({ query, format: 'zip', out: join(dir, 'matches.zip') });
  console.log(`Exported ${exported}`);
  console.log(`Verified: ${(await archive.verify()).ok}`);
} finally {
  await archive.close();
  await rm(dir, { recursive: true });
}
