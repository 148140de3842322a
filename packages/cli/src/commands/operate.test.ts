import { readFileSync } from 'node:fs';
import { afterAll, describe, expect, it, vi } from 'vitest';
import { mail } from '../testing/mail.js';
import { finish, Workspace } from '../testing/workspace.js';

const work = new Workspace();
afterAll(() => work.remove());
work.write({ 'a.eml': mail(1, 'One', 'alpha'), 'b.eml': mail(2, 'Two', 'beta') });

describe.concurrent('operating an archive', () => {
  it('encrypts, backs up with the secret, and rotates', async () => {
    await work.run('import a.eml --data live');
    expect((await work.run('encrypt --data live --json')).json).toEqual({ encrypted: 1, failed: 0 });
    expect((await work.run('backup --data live --to saved --json')).json).toEqual({
      tenants: 1,
      messages: 1,
      failed: 0,
      failedTenants: [],
    });
    expect((await work.run('search alpha --data saved --json')).json.hits[0].snippet.text).toContain('alpha');

    const env = { MAILKEEP_SECRET: 'a new and long secret' };
    expect((await work.run('verify --data live --json', { env })).json.error.code).toBe('WRONG_SECRET');
    const previous = { MAILKEEP_PREVIOUS_SECRET: readFileSync(work.path('live/secret'), 'utf8').trim() };
    expect((await work.run('rotate-secret --data live --json', { env: { ...env, ...previous } })).json).toEqual({
      tenants: 1,
    });
    work.write({ 'live/secret': env.MAILKEEP_SECRET });
    await work.run('backup --data live --to saved');
    expect((await work.run('verify --data saved')).status).toBe(0);
  });

  it('leaves a queued import to a worker, which stops on SIGTERM', async () => {
    expect((await work.run('import b.eml --queue --data queued --json')).json).toEqual({ runId: expect.any(String) });
    const worker = work.start(['worker', '--data', 'queued']);
    const ended = finish(worker);
    let log = '';
    worker.stderr.on('data', (chunk) => {
      log += chunk;
    });
    try {
      await vi.waitFor(() => expect(log).toContain('completed: 1 stored'), 60_000);
    } finally {
      worker.kill('SIGTERM');
    }
    expect(await ended).toMatchObject({ status: 0, stdout: 'Stopped.\n' });
    expect((await work.run('search beta --data queued --json')).json.total).toBe(1);
  });
});
