import { opensearch } from '@mailkeep/search-opensearch';
import { expect, it, onTestFinished, vi } from 'vitest';
import { startOpensearch } from '../../scripts/services/opensearch.js';
import { folder, open } from '../support/archive.ts';
import { item, mail, scripted } from '../support/mail.js';
import { admin, newSearch } from './support.ts';

async function expectCatchingUp(archive, total: number) {
  await archive.start();
  await vi.waitFor(async () => expect(await archive.search('hello')).toMatchObject({ total, unindexed: 0 }), {
    timeout: 90_000,
    interval: 250,
  });
  expect(await archive.verify()).toEqual({ ok: true, messages: total, problems: [] });
}

it('archives on while the server is down, and catches up when it is back', { timeout: 300_000 }, async () => {
  const server = await startOpensearch();
  onTestFinished(() => server.stop());
  let goOn = () => {};
  const stopped = new Promise<void>((resolve) => {
    goOn = resolve;
  });
  async function* read() {
    for (let n = 0; n < 1500; n++) {
      if (n === 1200) await stopped;
      yield item(`m${n}`);
    }
  }
  const { archive, errors } = await open({ search: opensearch({ url: server.url }), connectors: [scripted(read)] });
  const source = await archive.sources.create({ name: 'many', provider: 'scripted', providerConfig: {} });
  const importing = archive.sources.sync(source.id);
  await vi.waitFor(async () => expect((await archive.search('hello')).total).toBeGreaterThan(0), 60_000);

  await server.whileDown(async () => {
    goOn();
    expect(await importing).toMatchObject({ stored: 1500, failed: 0 });
    expect((await archive.status()).unindexed).toBeGreaterThanOrEqual(300);
    expect(errors.at(-1)).toMatchObject({
      code: 'UNAVAILABLE',
      message: expect.stringContaining(new URL(server.url).host),
    });
    await expect(archive.search('hello')).rejects.toMatchObject({ code: 'UNAVAILABLE' });
    // Another archive starts all the same.
    await open({ search: opensearch({ url: server.url, index: 'other' }) });
  });
  await expectCatchingUp(archive, 1500);
});

it.each([
  ['deleted', (_search, index) => admin('DELETE', `/${index}-v1`)],
  ['emptied', (search, _index, ids) => search.remove('default', ids)],
])('notices an index that was %s, and rebuilds it', async (_, damage) => {
  const { search, index } = newSearch();
  const { archive } = await open({ search });
  const emails = await Promise.all(['a', 'b', 'c'].map((subject) => archive.ingest(mail(subject))));
  await damage(
    search,
    index,
    emails.map(({ id }) => id),
  );
  expect((await archive.verify()).ok).toBe(false);
  expect(await archive.search('hello')).toMatchObject({ total: 0, unindexed: 3 });
  await expectCatchingUp(archive, 3);
});

it('exports no part of an index that was deleted: it fails, and then rebuilds', async () => {
  const { search, index } = newSearch();
  const { archive } = await open({ search });
  await archive.ingest(mail('wanted'));
  await admin('DELETE', `/${index}-v1`);
  const exporting = () => archive.export({ query: 'wanted', format: 'eml', out: folder() });
  // Whether the first attempt notices in time depends on what the kernel asks first.
  const first = await exporting().then(
    ({ exported }) => exported,
    ({ code }) => code,
  );
  expect([1, 'UNAVAILABLE']).toContain(first);
  expect(await exporting()).toMatchObject({ exported: 1, failed: 0 });
});
