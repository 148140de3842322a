import { readdirSync } from 'node:fs';
import { afterAll, describe, expect, it } from 'vitest';
import manifest from '../package.json' with { type: 'json' };
import { Workspace } from './testing/workspace.js';

const work = new Workspace();
afterAll(() => work.remove());

describe.concurrent('usage', () => {
  it.each([
    ['--json', 'Name a command'],
    ['--json serch', 'Did you mean search?'],
    ['search --limt 5 --json', "Unknown option '--limt'"],
    ['search a -n 5 --json', "Unknown option '-n'"],
    ['search --limit 1.5 --json', 'whole number'],
    ['search --sort size --json', 'date_desc'],
    ['export --format pst --out x --json', 'eml, mbox, zip'],
    ['export --format zip --json', '--out'],
    ['import --json', 'Missing required argument'],
    ['import a --data --json', 'needs a value'],
    ['show id --raw --json', '--raw writes bytes'],
  ])('refuses %s', async (args, message) => {
    const { status, json, stderr } = await work.run(args);
    expect(status).toBe(2);
    expect(json).toEqual({ error: { code: 'USAGE', message: expect.stringContaining(message) } });
    expect(stderr).toContain(json.error.message);
  });

  it('refuses a URL of another kind without showing its password', async () => {
    const { status, stdout, stderr } = await work.run('import a --json --data mysql://ada:hunter2@localhost/mail');
    expect(status).toBe(2);
    expect(stderr).toContain('a folder or a postgres:// URL');
    expect(stdout + stderr).not.toContain('hunter2');
    expect(readdirSync(work.dir)).toEqual([]);
  });

  it.each(['search', 'show id', 'export --format zip --out x.zip', 'verify', 'status', 'reindex'])(
    '%s does not create an archive',
    async (args) => {
      const { status, json } = await work.run(`${args} --json`);
      expect([status, json.error.code]).toEqual([1, 'NO_ARCHIVE']);
      expect(readdirSync(work.dir)).toEqual([]);
    },
  );

  it('prints help and the version', async () => {
    expect(await work.run('--version')).toMatchObject({ status: 0, stdout: `${manifest.version}\n` });
    expect((await work.run('--help --json')).json.help).toContain('Examples:');
    expect(await work.run('search -h')).toMatchObject({ status: 0, stdout: expect.stringContaining('has:attachment') });
  });
});
