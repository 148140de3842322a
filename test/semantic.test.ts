import { semantic } from '@mailkeep/search-semantic';
import { sqliteVec } from '@mailkeep/search-semantic/sqlite';
import { expect, it, vi } from 'vitest';
import { actorInHeader, bare, headerFor } from './http/support.js';
import { folder, open } from './support/archive.ts';
import { mail } from './support/mail.js';

const TOPICS = [/dog|puppy|hound/g, /invoice|bill|payment/g, /flight|trip/g];

function byTopic(state = {}, { dir = folder(), model = 'topics' } = {}) {
  const embed = vi.fn(async (texts) => {
    if (state.isDown) throw new Error('connection refused');
    await state.meanwhile?.();
    return texts.map((text) => [0.1, ...TOPICS.map((topic) => text.match(topic)?.length ?? 0)]);
  });
  return { embed, dir, plugin: semantic({ embeddings: { model, embed }, vectors: sqliteVec({ dir }) }) };
}

async function filled(state, more) {
  const model = byTopic(state);
  const opened = await open({ semantic: model.plugin, enableDeletion: true, ...more });
  const ids = {};
  for (const [subject, body, mailbox] of [
    ['walk', 'the dog', 'ada'],
    ['vet', 'a puppy, a hound and their bill', 'bob'],
    ['money', 'the invoice', 'ada'],
    ['travel', 'a flight', 'bob'],
  ])
    ids[subject] = (await opened.archive.ingest(mail(subject, body), { mailbox: `${mailbox}@example.com` })).id;
  return { ...opened, ...model, ids };
}

const found = ({ hits }) => hits.map(({ subject }) => subject);
const { signal } = new AbortController();

it('ranks by meaning, alone or with keywords, under the conditions of the query', async () => {
  const { archive, ids } = await filled();
  expect(await archive.search('hound', { mode: 'semantic' })).toMatchObject({ total: 0, unindexed: 4 });
  expect(await archive.embed()).toEqual({ embedded: 4, failed: 0, failures: [] });
  const best = async (query, options) => found(await archive.search(query, { mode: 'semantic', limit: 2, ...options }));
  expect(await best('hound')).toEqual(['walk', 'vet']);
  expect(await best('hound', { mode: 'hybrid' })).toEqual(['vet', 'walk']);
  expect(await best('hound mailbox:bob@example.com')).toEqual(['vet', 'travel']);
  expect(await best('hound', { mailboxes: 'ada@example.com' })).toEqual(['walk', 'money']);
  expect(await best('-dog hound (subject:vet OR subject:walk)')).toEqual(['vet']);

  const first = await archive.search('hound', { mode: 'hybrid', limit: 3 });
  const second = await archive.search('hound', { mode: 'hybrid', limit: 3, cursor: first.nextCursor });
  expect([new Set([...found(first), ...found(second)]).size, first.total, second.nextCursor]).toEqual([4, 4, null]);

  await archive.ingest(mail('walk', 'the dog'), { mailbox: 'copy@example.com' });
  await archive.embed();
  expect(found(await archive.messages.similar(ids.walk, { limit: 1 }))).toEqual(['vet']);
  await expect(best('from:pat')).rejects.toMatchObject({ code: 'INVALID_QUERY' });
  await expect(best('dog', { sort: 'date_asc' })).rejects.toThrow('relevance only');
  await expect((await open()).archive.search('dog', { mode: 'hybrid' })).rejects.toThrow('not set up');
});

it('shows an actor only its own mail, over REST too', async () => {
  const { archive, ids } = await filled();
  await archive.embed();
  const actor = {
    id: 'ada',
    rules: [{ action: ['read', 'search'], subject: 'archive', conditions: { userEmail: 'ada@example.com' } }],
  };
  const site = bare(archive, { authenticate: actorInHeader });
  const get = (path) => site.fetch(site.baseUrl + path, { headers: headerFor(actor) });
  for (const mode of ['semantic', 'hybrid'])
    expect(found(await (await get(`/search?keywords=puppy&mode=${mode}`)).json())).toEqual(['walk', 'money']);
  expect(found(await (await get(`/archived-emails/${ids.walk}/similar`)).json())).toEqual(['money']);
  expect((await get(`/archived-emails/${ids.vet}/similar`)).status).toBe(404);
  expect((await archive.tenant('other').search('dog', { mode: 'semantic' })).total).toBe(0);
});

it('archives while the model is down, and leaves no vector of deleted mail', async () => {
  const state = { isDown: true };
  const { archive, plugin, ids, place, embed } = await filled(state);
  await expect(archive.embed()).rejects.toMatchObject({ code: 'UNAVAILABLE' });
  expect(await archive.status()).toMatchObject({ unindexed: 0, unembedded: 4 });
  state.isDown = false;
  state.meanwhile = async () => {
    state.meanwhile = undefined;
    await archive.messages.delete(ids.travel);
  };
  await archive.embed();
  expect(await plugin.count('default', signal)).toBe(3);

  const without = await open({ enableDeletion: true }, { place });
  await without.archive.messages.delete(ids.walk);
  await without.archive.ingest(mail('money', 'the invoice'), { mailbox: 'ada@example.com', tags: ['paid'] });
  expect(found(await archive.search('dog', { mode: 'semantic' }))).toEqual(['vet', 'money']);
  embed.mockClear();
  await archive.embed();
  expect([await plugin.count('default', signal), embed.mock.calls]).toEqual([2, []]);
  expect(found(await archive.search('dog tag:paid', { mode: 'semantic' }))).toEqual(['money']);

  state.isDown = true;
  await archive.messages.delete(ids.vet);
  await archive.purge();
  expect([await plugin.count('default', signal), (await archive.status()).isPurgePending]).toEqual([1, false]);
});

it('embeds in the background, and again after a loss or a change of model', async () => {
  const { archive, plugin, ids, place, dir } = await filled();
  await archive.start();
  await vi.waitFor(async () => expect(await plugin.count('default', signal)).toBe(4), 60_000);
  await archive.close();
  const next = byTopic({}, { dir, model: 'newer' });
  const reopened = (await open({ semantic: next.plugin }, { place })).archive;
  expect(await reopened.embed()).toMatchObject({ embedded: 4 });
  await next.plugin.remove('default', [ids.walk], signal);
  expect((await reopened.status()).unembedded).toBe(4);
  await reopened.embed();
  expect(await next.plugin.count('default', signal)).toBe(4);

  const id = '01900000-0000-7000-8000-000000000000';
  const fields = { id, threadId: id, ingestionSourceId: id, userEmail: 'a', senderEmail: null, messageIdHeader: null };
  const rest = { recipients: [], folders: [], tags: [], sentAt: 0, archivedAt: 0, sizeBytes: 0, hasAttachments: false };
  await next.plugin.index('default', [{ ...fields, ...rest, subject: 'from an older copy', text: '' }], signal);
  expect((await reopened.verify()).problems).toMatchObject([{ messageId: id }]);
  await reopened.reindex();
  await reopened.embed();
  expect([await next.plugin.count('default', signal), (await reopened.verify()).ok]).toEqual([4, true]);
});
