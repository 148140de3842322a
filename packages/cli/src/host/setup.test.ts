import { existsSync, readdirSync, statSync } from 'node:fs';
import { afterAll, describe, expect, it } from 'vitest';
import { configModule, mail } from '../testing/mail.js';
import { Workspace } from '../testing/workspace.js';
import { readOrCreateSecret } from './secret.js';

const work = new Workspace();
afterAll(() => work.remove());
work.write({
  'a.eml': mail(1, 'One', 'alpha'),
  'own.mjs': configModule("{ ...sqlite({ dir: 'own' }), secret: 'x'.repeat(32) }"),
  'no-default.mjs': 'export const limits = {};',
  'typo.mjs': 'export default { limitz: {} };',
  'throws.mjs': "Promise.reject(new Error('out of the blue')); await new Promise(() => {});",
  'emptied/secret': '',
});

describe.concurrent('the secret', () => {
  it('is the same for all who create it at once', async () => {
    const secrets = await Promise.all(Array.from({ length: 10 }, () => readOrCreateSecret(work.path('race'))));
    expect([...new Set(secrets)]).toEqual([expect.stringMatching(/^[\w-]{43}$/)]);
    expect(readdirSync(work.path('race'))).toEqual(['secret']);
  });

  it('is not replaced when its file is damaged', async () => {
    await expect(readOrCreateSecret(work.path('emptied'))).rejects.toMatchObject({ code: 'DAMAGED' });
  });

  it.skipIf(process.platform === 'win32')('is for its owner alone, where files have modes', async () => {
    await work.run('import a.eml --data mode');
    expect(statSync(work.path('mode/secret')).mode & 0o777).toBe(0o600);
  });

  it('comes from MAILKEEP_SECRET, which must be long enough', async () => {
    const withSecret = (secret: string) => work.run('import a.eml --data env', { env: { MAILKEEP_SECRET: secret } });
    expect(await withSecret('short')).toMatchObject({ status: 1, stderr: expect.stringContaining('MAILKEEP_SECRET') });
    expect((await withSecret('x'.repeat(32))).status).toBe(0);
    expect(existsSync(work.path('env/secret'))).toBe(false);
  });
});

describe.concurrent('--config and --tenant', () => {
  it('needs no data folder when the configuration has everything', async () => {
    await work.run('--config own.mjs import a.eml');
    expect((await work.run('search alpha --json --config own.mjs')).json.total).toBe(1);
    expect(existsSync(work.path('mailkeep-data'))).toBe(false);
  });

  it.each([
    ['missing.mjs', 'Cannot load the configuration missing.mjs'],
    ['no-default.mjs', 'default export'],
    ['typo.mjs', 'limitz'],
    ['throws.mjs', 'out of the blue'],
  ])('says what is wrong with %s', async (name, message) => {
    const { status, json } = await work.run(`import a.eml --data wrong --config ${name} --json`);
    expect([status, json.error.message]).toEqual([1, expect.stringContaining(message)]);
  });

  it('keeps tenants apart', async () => {
    await work.run('--tenant acme --data tenants import a.eml');
    expect((await work.run('search --data tenants --json --tenant acme')).json.total).toBe(1);
    expect((await work.run('search --data tenants --json')).json.total).toBe(0);
  });
});
