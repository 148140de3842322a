import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { sampleDocument } from '@mailkeep/testkit';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { MULTIPART, mail, withAttachment } from '../../packages/cli/src/testing/mail.js';
import { subpaths } from '../../scripts/pack/entries.js';
import { faultsOf, firstExample, install, node, packRoot, project, ROOT, run, type Tarball } from './support.js';

const scratch = mkdtempSync(join(tmpdir(), 'mailkeep-packing-'));
const host = join(scratch, 'host');
const INSTALLED = join(host, 'node_modules/.bin/mailkeep');
let tarball: Tarball;

beforeAll(async () => {
  tarball = await packRoot(scratch);
  await project(host, [tarball.path]);
});
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

function runScript(name: string, text: string): Promise<string> {
  writeFileSync(join(host, name), text);
  return node(host, name);
}

describe('the root tarball', () => {
  it('passes publint and are-the-types-wrong', async () => {
    expect(await faultsOf(tarball, ['http/client', 'testkit/host'])).toEqual([]);
  });

  it('imports a message and finds a word of its PDF', async () => {
    const body = withAttachment('See the file.', 'terms.pdf', sampleDocument('pdf', 'The quokka clause applies'));
    writeFileSync(join(host, 'terms.eml'), mail(1, 'Terms', body, MULTIPART));
    const mailkeep = async (...args: string[]) =>
      JSON.parse(await run(host, INSTALLED, ...args, '--data', 'imported', '--json'));
    expect(await mailkeep('import', 'terms.eml')).toMatchObject({ stored: 1, failed: 0 });
    expect(await mailkeep('search', 'attachment:quokka')).toMatchObject({ total: 1, hits: [{ subject: 'Terms' }] });
  });

  it("runs the README's first example", async () => {
    expect(await runScript('example.mjs', firstExample())).toContain('Order 17');
  });

  it('runs it with require()', async () => {
    const body = firstExample().replace(/^import (.*) from (.*);$/gm, 'const $1 = require($2);');
    expect(await runScript('example.cjs', `(async () => {\n${body}})();`)).toContain('Order 17');
  });

  it('loads every subpath that needs no optional peer', async () => {
    const paths = subpaths.filter((path) => !['testkit', 'search-semantic/sqlite'].includes(path));
    const script = `for (const path of ${JSON.stringify(paths)}) await import('mailkeep/' + path).then(() => console.log(path));`;
    expect((await runScript('subpaths.mjs', script)).trim().split('\n')).toEqual(paths);
  });

  it('has types that tell right from wrong', async () => {
    const source = `import { createArchive, documents, fileSink, files, fsBlobs, outlook, sqlite } from 'mailkeep';
      import { imap } from 'mailkeep/connector-imap';
      const archive = await createArchive({
        ...sqlite({ dir: 'a' }),
        blobs: fsBlobs({ dir: 'b' }),
        connectors: [files({ formats: [outlook()] }), imap()],
        extractors: [documents()],
        sinks: [fileSink({ path: 'c' })],
      });
      const total: string = (await archive.search('')).total;`;
    writeFileSync(join(host, 'typed.mts'), source);
    const flags = ['--noEmit', '--strict', '--skipLibCheck', '--module', 'nodenext', '--types', 'node'];
    const types = ['--typeRoots', join(ROOT, 'node_modules/@types')];
    const failure = await node(
      host,
      join(ROOT, 'node_modules/typescript/bin/tsc'),
      ...flags,
      ...types,
      'typed.mts',
    ).catch(String);
    expect(failure.match(/error TS.*/g)).toEqual(["error TS2322: Type 'number' is not assignable to type 'string'."]);
  });
});

describe('a created package', () => {
  let previous: string | undefined;

  /** Gives the example of its README, once it has installed, built and passed its suite. */
  async function create(command: string, kind: string): Promise<string> {
    const { path } = JSON.parse(await node(scratch, command, 'create', kind, 'help-desk', '--json'));
    // Both kinds need the same tools, so the second install has only to check them.
    if (previous)
      cpSync(join(previous, 'node_modules'), join(path, 'node_modules'), { recursive: true, verbatimSymlinks: true });
    previous = path;
    await install(path);
    await run(path, 'npm', 'run', 'build');
    expect(await run(path, 'npm', 'test')).toMatch(/Tests +\d+ passed/);
    await install(host, path);
    return /```js\n(.*?)```/s.exec(readFileSync(join(path, 'README.md'), 'utf8'))?.[1] ?? '';
  }

  it('is a connector that works in the host, from the installed command', async () => {
    const example = await create(INSTALLED, 'connector');
    mkdirSync(join(host, 'inbox'));
    writeFileSync(join(host, 'inbox/1.eml'), mail(2, 'Ticket', 'The printer is on fire.'));
    expect(await runScript('connector.mjs', example)).toContain('stored: 1');
  });

  it("is a sink that works in the host, from the checkout's command", async () => {
    const example = await create(join(ROOT, 'node_modules/.bin/mailkeep'), 'sink');
    const untilDelivered = `await archive.ingest('Subject: Hello\\r\\n\\r\\n', { mailbox: 'pat@example.com' });
      const { existsSync } = await import('node:fs');
      while (!existsSync('audit.jsonl')) await new Promise((resolve) => setTimeout(resolve, 50));
      await archive.close();`;
    await runScript('sink.mjs', example.replace('await archive.close();', untilDelivered));
    const [first] = readFileSync(join(host, 'audit.jsonl'), 'utf8').split('\n');
    expect(JSON.parse(first)).toMatchObject({ id: 1, currentHash: expect.any(String) });
  });
});
