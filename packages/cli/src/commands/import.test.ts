import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { sampleDocument } from '@mailkeep/testkit';
import { afterAll, describe, expect, it } from 'vitest';
import { withFile } from '../../../../test/support/mail.js';
import { configModule, mail } from '../testing/mail.js';
import { finish, Workspace } from '../testing/workspace.js';

const work = new Workspace();
afterAll(() => work.remove());

/** A files connector that reads everything, says so, and then waits for `until`. */
const stalling = (until: string): string =>
  configModule(`{ connectors: [{ ...files(), async *read(context) {
    yield* files().read(context);
    setInterval(() => {}, 1000);
    console.error('stalled');
    await new Promise((resolve) => { ${until} });
  } }] }`);

work.write({
  'mail/a.eml': mail(1, 'One', 'alpha'),
  'mail/b.eml': mail(2, 'Two', 'beta '.repeat(400)),
  'mail/notes.txt': 'Not mail at all',
  'quoted.mbox': `From ada@example.com Mon Jan  1 10:00:00 2024\r\n${mail(3, 'Three', '>>From here')}`,
  'small.mjs': 'export default { limits: { maxMessageBytes: 1000 }, logger: console };',
  'no-index.mjs': configModule(`{ search: Object.assign(sqlite({ dir: 'down' }).search, {
    index: () => Promise.reject(new Error('the engine is down')) }) }`),
  'stalls.mjs': stalling("context.signal.addEventListener('abort', resolve)"),
  'hangs.mjs': configModule(`{ connectors: [{ ...files(), test() {
    setInterval(() => {}, 1000);
    console.error('stalled');
    return new Promise(() => {});
  } }] }`),
});

describe.concurrent('import', () => {
  it('stores once, in ./mailkeep-data, and says what it left out', async () => {
    const first = await work.run('import mail --json');
    expect(first).toMatchObject({ status: 0, stderr: '' });
    expect(first.json).toEqual({ seen: 3, stored: 2, duplicates: 0, excluded: 1, failed: 0 });
    expect(existsSync(work.path('mailkeep-data/store.db'))).toBe(true);
    expect((await work.run('import mail')).stdout).toMatch(/0 stored, 2 duplicates, 1 excluded.*notes\.txt/s);
    expect((await work.run('status --skipped')).stdout).toMatch(/^excluded .*notes\.txt: \w/);
  });

  it('takes a mailbox, a source and a dialect', async () => {
    await work.run('--data named import quoted.mbox --mailbox Eve@example.com --source old --mbox-dialect mboxo');
    const { json } = await work.run('search source:old --data named --json');
    expect(json.hits).toMatchObject([{ userEmail: 'eve@example.com', snippet: { text: '>>From here' } }]);
  });

  it.each([
    ['missing', 1, 'Cannot read'],
    ['mail/notes.txt', 1, 'Cannot import'],
  ])('leaves nothing behind for the path %s', async (path, status, message) => {
    const result = await work.run(`import mail/a.eml ${path} --data never`);
    expect(result).toMatchObject({ status, stdout: '', stderr: expect.stringContaining(message) });
    expect(result.stderr).not.toMatch(/^\s+at /m);
    expect(existsSync(work.path('never'))).toBe(false);
  });

  it('names failed items, and keeps a logger out of the JSON', async () => {
    const { status, json, stderr } = await work.run('import mail --data small --config small.mjs --json');
    expect([status, json]).toEqual([1, { seen: 3, stored: 1, duplicates: 0, excluded: 1, failed: 1 }]);
    expect(stderr).toMatch(/A run finished.*1 item failed.*b\.eml: \w/s);
  });

  it('fails when the mail is not searchable, until a reindex', async () => {
    const { status, json, stderr } = await work.run('import mail --data down --config no-index.mjs --json');
    expect([status, json.stored]).toEqual([1, 2]);
    expect(stderr).toMatch(/the engine is down.*index is not up to date/s);
    expect((await work.run('search --data down')).stderr).toMatch(/2 messages may be missing.*mailkeep reindex/);
    const reindexed = await work.run('reindex --data down --json');
    expect(reindexed).toMatchObject({ status: 0, json: { indexed: 2, failed: 0, unindexed: 0 } });
  });

  it('runs twice at once into a new archive', async () => {
    const runs = await Promise.all([1, 2].map(() => work.run('import mail --data both --json')));
    expect(runs).toMatchObject([1, 2].map(() => ({ status: 0, stderr: '' })));
    expect(runs[0]?.json.stored + runs[1]?.json.stored).toBe(2);
    expect((await work.run('status --data both --json')).json).toMatchObject({ messages: 2, sources: 1 });
    expect(readFileSync(work.path('both/secret'), 'utf8')).toMatch(/^[\w-]{43}\n$/);
  });
});

describe.skipIf(process.platform === 'win32').concurrent('signals, which Windows lacks', () => {
  it.each(['SIGINT', 'SIGTERM'] as const)('%s stops an import, and the next carries on', async (signal) => {
    const child = work.start(['import', 'mail', '--data', signal, '--config', 'stalls.mjs', '--json']);
    const ended = finish(child);
    await once(child.stderr, 'data');
    child.kill(signal);
    const error = { code: 'INTERRUPTED', message: expect.stringContaining('carries on') };
    expect(await ended).toMatchObject({ status: 1, json: { error } });
    expect((await work.run(`import mail --data ${signal}`)).status).toBe(0);
    expect((await work.run(`verify --data ${signal} --json`)).json).toEqual({ ok: true, messages: 2, problems: [] });
  });

  it('a further signal ends work that ignores the first', async () => {
    const child = work.start(['import', 'mail', '--config', 'hangs.mjs']);
    const ended = finish(child);
    await once(child.stderr, 'data');
    const timer = setInterval(() => child.kill('SIGINT'), 50);
    expect((await ended.finally(() => clearInterval(timer))).signal).toBe('SIGINT');
  });
});

it('returns once the text of attachments is searchable, and names the one that matched', async () => {
  work.write({ 'files/a.eml': withFile('Order', sampleDocument('pdf', 'quarterly zebra')) });
  expect((await work.run('import files --data with-files')).status).toBe(0);
  expect((await work.run('search zebra --data with-files')).stdout).toContain('Order [in report.pdf]');
});
