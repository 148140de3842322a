import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import type { Hit } from '@mailkeep/core';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { configModule, MULTIPART, mail, withAttachment } from '../testing/mail.js';
import { finish, Workspace } from '../testing/workspace.js';

const work = new Workspace();
afterAll(() => work.remove());

const content = randomBytes(1_000_000);
const invoice = mail(1, 'Invoice', withAttachment('Please pay', 'invoice.pdf', content), MULTIPART);
const spam = mail(3, 'Offer', 'spam spam', { From: 'eve@example.net' });
const subjects = (hits: Hit[]): string[] => hits.map(({ subject }) => subject);
let id = '';

beforeAll(async () => {
  work.write({
    'mail/invoice.eml': invoice,
    'mail/reply.eml': mail(2, 'Re: Invoice', 'It is paid', { 'In-Reply-To': '<1@example.com>' }),
    'mail/spam.eml': spam,
    'mail/copy.eml': `Delivered-To: bob@example.org\r\n${spam}`,
    'pages.mjs': 'export default { limits: { maxPageSize: 1 } };',
    'damaged.mjs': configModule(`{ blobs: Object.assign(sqlite({ dir: 'damaged' }).blobs, {
      async *get() { yield Buffer.from('changed'); } }) }`),
  });
  await work.run('import mail');
  id = (await work.run('search has:attachment --json')).json.hits[0].id;
});

describe.concurrent('search', () => {
  it.each([
    ['search --json', ['Offer', 'Offer', 'Re: Invoice', 'Invoice']],
    ['--json search invoice --sort oldest paid', ['Re: Invoice']],
    ['search -spam --sort date_asc -has:attachment --json', ['Re: Invoice']],
    ['search --json --limit 1 -- -from:eve', ['Re: Invoice']],
    ['search --limit 3 --config pages.mjs --sort oldest --json', ['Invoice', 'Re: Invoice', 'Offer']],
  ])('%s', async (args, expected) => {
    const { status, json } = await work.run(args);
    expect([status, subjects(json.hits)]).toEqual([0, expected]);
  });

  it('goes on from a cursor, and refuses a wrong one', async () => {
    const { json } = await work.run('search --limit 3 --json');
    expect(json).toEqual({
      total: 4,
      hits: expect.any(Array),
      nextCursor: expect.any(String),
      unindexed: 0,
      unextracted: 0,
    });
    expect(subjects((await work.run(`search --cursor ${json.nextCursor} --json`)).json.hits)).toEqual(['Invoice']);
    expect((await work.run('search --cursor nonsense')).status).toBe(2);
  });

  it('folds copies in the table, also across pages', async () => {
    const { stdout } = await work.run('search --config pages.mjs');
    expect(stdout.match(/.*Offer/g)).toEqual([expect.stringContaining('(+1 copy) Offer')]);
    expect(stdout).toMatch(new RegExp(`^${id} +2024-01-01 10:00 +Ada <ada@example.com> +Invoice +Please pay$`, 'm'));
  });

  it('points at the fault in a query', async () => {
    const { status, json, stderr } = await work.run('search 会議 after:31/13/24 --json');
    expect([status, json.error.code]).toEqual([2, 'INVALID_QUERY']);
    expect(stderr).toContain('\n  会議 after:31/13/24\n       ^\n');
  });
});

describe.concurrent('show', () => {
  it('prints headers, text, attachments and thread', async () => {
    expect((await work.run(`show ${id}`)).stdout).toMatch(/From +Ada.*Please pay.*invoice\.pdf.*Re: Invoice/s);
    const { json } = await work.run(`show ${id} --json`);
    expect(json).toMatchObject({ id, attachments: [{ filename: 'invoice.pdf' }], thread: [{ id }, {}] });
  });

  it('writes exact bytes, more than a pipe holds', async () => {
    expect((await work.run(`show ${id} --raw`)).bytes.equals(Buffer.from(invoice))).toBe(true);
    expect((await work.run(`show ${id} --attachment 1`)).bytes.equals(content)).toBe(true);
  });

  it('ends quietly when the reader goes away', async () => {
    const child = work.start(['show', id, '--raw']);
    const ended = finish(child);
    await once(child.stdout, 'data');
    child.stdout.destroy();
    expect(await ended).toMatchObject({ status: 0, stderr: '' });
  });

  it('does not find a message of another tenant', async () => {
    const { status, json, stderr } = await work.run(`show ${id} --tenant acme --json`);
    expect([status, json.error.code]).toEqual([1, 'NOT_FOUND']);
    expect(stderr).toContain('nothing for the tenant "acme"');
  });
});

describe.concurrent('export, verify and status', () => {
  it('exports the matches as files, and never overwrites', async () => {
    const args = 'export -spam -paid --format eml --out out --json';
    expect((await work.run(args)).json).toEqual({ exported: 1, failed: 0 });
    const names = readdirSync(work.path('out'), { recursive: true, encoding: 'utf8' });
    const exported = names.filter((name) => name.endsWith('.eml'));
    expect(exported.map((name) => readFileSync(work.path(`out/${name}`), 'utf8') === invoice)).toEqual([true]);
    expect(await work.run(args)).toMatchObject({ status: 1, json: { error: { code: 'CONFLICT' } } });
  });

  it.each(['mbox', 'zip'])('exports everything as %s', async (format) => {
    const { status, stdout } = await work.run(`export --format ${format} --out all.${format}`);
    expect([status, stdout]).toEqual([0, `Exported 4 messages to all.${format}\n`]);
    expect(existsSync(work.path(`all.${format}`))).toBe(true);
  });

  it('prints the status', async () => {
    expect((await work.run('status')).stdout).toMatch(
      /Messages +4\n.*Not indexed +0\n.*import +file_import +imported/s,
    );
  });
});

it('names each damaged message, and exits with 1', async () => {
  cpSync(work.path('mailkeep-data'), work.path('damaged'), { recursive: true });
  const damaged = '--data damaged --config damaged.mjs';
  const [verified, exported] = await Promise.all([
    work.run(`verify ${damaged}`),
    work.run(`export --format zip --out damaged.zip --json ${damaged}`),
  ]);
  expect(verified).toMatchObject({ status: 1, stdout: expect.stringContaining(id) });
  expect(exported).toMatchObject({ status: 1, json: { exported: 0, failed: 4 }, stderr: expect.stringContaining(id) });
});
