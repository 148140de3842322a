// Writes the fixture of today's format into test/formats/NAME. A fixture of a release is never written again.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { createArchive } from '@mailkeep/core';
import { postgres } from '@mailkeep/store-postgres';
import { sqlite } from '@mailkeep/store-sqlite';
import { startPostgres } from '../../scripts/services/servers.js';
import { program } from '../../scripts/services/system.js';
import { fill } from './sample.js';

const [name] = process.argv.slice(2);
if (!name) throw new Error('Name the fixture after the release, as in: node test/formats/write.js 0.2');
const target = join(import.meta.dirname, name);
mkdirSync(target);
const save = (file, bytes) => writeFileSync(join(target, `${file}.gz`), gzipSync(bytes, { level: 9 }));

async function write(kind, storage) {
  const expected = await fill(async (options) => {
    const plugins = storage();
    return { archive: await createArchive({ ...plugins, ...options }), store: plugins.store };
  });
  save(`${kind}.json`, JSON.stringify(expected));
}

const dir = mkdtempSync(join(tmpdir(), 'mailkeep-'));
const server = await startPostgres();
try {
  await write('sqlite', () => sqlite({ dir }));
  for (const file of ['store.db', 'blobs.db', 'search.db']) save(file, readFileSync(join(dir, file)));
  await write('postgres', () => postgres({ url: server.url, schema: 'fixture_schema' }));
  const dump = execFileSync(
    program('pg_dump', 'postgresql'),
    ['--inserts', '--no-owner', '--schema=fixture_schema', server.url],
    { encoding: 'utf8' },
  );
  // Without the commands that only psql knows.
  save('postgres.sql', dump.replace(/^\\(un)?restrict .*$/gm, ''));
} finally {
  await server.stop();
  rmSync(dir, { recursive: true });
}
