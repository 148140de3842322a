import { execFileSync } from 'node:child_process';
import { chmod } from 'node:fs/promises';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { files } from './index.js';
import { folderOf, mail, mboxOf, zipOf } from './testing/fixtures.js';
import { contextOf, run, runTree } from './testing/run.js';

const connector = files();

async function expectRefusal(path: string, code: string, cause: RegExp, provider?: string): Promise<void> {
  for (const method of ['test', 'mailboxes'] as const) {
    const attempt = connector[method](contextOf(path, { provider }));
    await expect(attempt).rejects.toMatchObject({ code, message: expect.stringContaining(path) });
    await expect(attempt).rejects.toThrow(cause);
  }
}

describe('settings', () => {
  it('has defaults and refuses unknown names', () => {
    expect(connector.settings.parse({})).toEqual({ mailbox: 'local', mboxDialect: 'auto' });
    expect(connector.settings.safeParse({ path: 'x' }).success).toBe(false);
  });

  it('needs a path to list mailboxes, but not to pass the test', async () => {
    await expect(connector.test(contextOf(undefined))).resolves.toBeUndefined();
    await expect(connector.mailboxes(contextOf([]))).rejects.toMatchObject({ code: 'INVALID_INPUT' });
  });

  it('gives one mailbox, whose id depends on the resolved paths', async () => {
    const root = await folderOf({ a: mail('a'), b: mail('b') });
    const mailboxes = (...names: string[]) => connector.mailboxes(contextOf(names.map((name) => `${root}/${name}`)));
    expect(await mailboxes('a', 'b')).toEqual([{ address: 'local', id: expect.any(String) }]);
    expect(await mailboxes('./a')).toEqual(await mailboxes('a'));
    expect(await mailboxes('a')).not.toEqual(await mailboxes('b'));
  });
});

describe('a path named directly', () => {
  it.each<[string | Buffer, RegExp]>([
    ['', /empty file/],
    ['%PDF-1.7\n', /PDF/],
    ['!BDN....', /PST.*@mailkeep\/connector-outlook/],
    [Buffer.from('d0cf11e0a1b11ae1', 'hex'), /MSG.*@mailkeep\/connector-outlook/],
    [Buffer.from('789f3e220000', 'hex'), /winmail\.dat/],
    [`${'\0'.repeat(257)}ustar`, /tar archive/],
    [gzipSync('%PDF-1.7\n'), /PDF/],
    ['Dear diary\n', /mail headers/],
  ])('is refused when it is not mail: %#', async (content, cause) => {
    await expectRefusal(join(await folderOf({ x: content }), 'x'), 'INVALID_INPUT', cause);
  });

  it('is refused when it is a zip without mail', async () => {
    const root = await folderOf({ 'a.docx': await zipOf({ 'word/document.xml': '<w/>' }), 'b.zip': await zipOf({}) });
    await expectRefusal(join(root, 'a.docx'), 'INVALID_INPUT', /zip that holds no mail/);
    await expectRefusal(join(root, 'b.zip'), 'INVALID_INPUT', /empty zip/);
  });

  it('is refused when it is missing', async () => {
    await expectRefusal(join(await folderOf({}), 'x'), 'NOT_FOUND', /does not exist/);
  });

  it('is refused when it is a pipe', async ({ skip }) => {
    skip(process.platform === 'win32', 'Windows has no mkfifo');
    const path = join(await folderOf({}), 'pipe');
    execFileSync('mkfifo', [path]);
    await expectRefusal(path, 'INVALID_INPUT', /pipe/);
  });

  it('is refused when permission is denied, and fails within a folder', async ({ skip }) => {
    skip(!process.getuid?.(), 'permissions do not bind this user');
    const root = await folderOf({ 'a.eml': mail('a'), 'shut/': '' });
    const paths = [join(root, 'a.eml'), join(root, 'shut')];
    for (const path of paths) {
      await chmod(path, 0);
      await expectRefusal(path, 'SOURCE_FAILED', /permission/);
    }
    expect(Object.keys((await run(root)).failed)).toEqual(paths);
    await chmod(join(root, 'shut'), 0o700);
  });
});

describe('the aliases', () => {
  const tree = { 'a.eml': mail('a'), 'b.mbox': mboxOf(mail('b'), mail('c')) };

  it.each([
    ['eml_import', [mail('a')], 'b.mbox'],
    ['mbox_import', [mail('b'), mail('c')], 'a.eml'],
  ])('%s reads its own format only', async (provider, texts, other) => {
    const result = await runTree({ ...tree, 'z.zip': await zipOf(tree) }, { provider });
    expect(result.texts).toEqual([...texts, ...texts]);
    expect(Object.keys(result.excluded)).toEqual([other, `z.zip!/${other}`]);
    await expectRefusal(join(await folderOf(tree), other), 'INVALID_INPUT', /file_import does/, provider);
  });
});
