import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { encodedWord, MULTIPART, mail, withAttachment } from '../testing/mail.js';
import { Workspace } from '../testing/workspace.js';

const CODES = '\x1b[2J\x07\x7f\x9b\u202e\u2028';
const CONTROL = /(?![\n\t])[\p{Cc}\p{Bidi_Control}\u2028\u2029]/u;
const PLAIN_TERMINAL = { asTerminal: true, env: { TERM: 'dumb' } };

const work = new Workspace();
afterAll(() => work.remove());
let id = '';

describe.skipIf(process.platform === 'win32').concurrent('control codes, which Windows bars from file names', () => {
  beforeAll(async () => {
    const body = withAttachment(`word ${CODES} body`, `file${CODES}`, Buffer.from(CODES));
    const headers = { ...MULTIPART, From: `${encodedWord(`name${CODES}`)} <eve@example.net>` };
    work.write({
      [`mail/folder${CODES}/a.eml`]: mail(1, encodedWord(`subject${CODES}\r\nforged`), body, headers),
      [`mail/notes${CODES}\n.txt`]: 'Not mail',
    });
    await work.run('import mail');
    id = (await work.run('search --json')).json.hits[0].id;
  });

  it.each([
    ['search', /name.*subject.*forged.*body/],
    ['show ID', /name.*subject.*folder.*body.*file/s],
    ['import mail', /notes.*\.txt/],
    ['import missingCODES', /Cannot read .*missing/],
    ['unknownCODES', /Unknown command/],
  ])('do not come out of %j', async (args, expected) => {
    const { stdout, stderr } = await work.run(args.replace('ID', id).replace('CODES', CODES));
    expect(stdout + stderr).toMatch(expected);
    expect(stdout + stderr).not.toMatch(CONTROL);
  });

  it('are escaped in JSON, which keeps the value', async () => {
    const { stdout, json } = await work.run(`show ${id} --json`);
    expect(stdout).not.toMatch(CONTROL);
    expect(json.text).toContain(CODES);
  });

  it('do not reach a terminal as an original or an attachment', async () => {
    const { stdout, stderr } = await work.run(`show ${id} --raw`, PLAIN_TERMINAL);
    expect(stdout).toMatch(/word \ufffd\[2J/);
    expect(stdout + stderr).not.toMatch(CONTROL);
    expect(stderr).toContain('exact bytes');
    expect(await work.run(`show ${id} --attachment 1`, PLAIN_TERMINAL)).toMatchObject({ status: 2, stdout: '' });
  });

  it('emphasise matches on a terminal, unless NO_COLOR is set', async () => {
    expect((await work.run('search word', { asTerminal: true })).stdout).toContain('\x1b[1;33mword\x1b[0m');
    const { stdout } = await work.run('search word', { asTerminal: true, env: { NO_COLOR: '1' } });
    expect(stdout).toContain('word');
    expect(stdout).not.toMatch(CONTROL);
  });
});
