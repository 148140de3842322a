import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect, it, vi } from 'vitest';
import { folder, open, subjects } from './support/archive.ts';
import { mail } from './support/mail.js';

/** An engine that fails while `state.isDown`. */
const unreliable =
  (state) =>
  ({ search }) => {
    const guard =
      (name) =>
      (...args) =>
        state.isDown ? Promise.reject(new Error('connection refused')) : search[name](...args);
    return { search: { ...search, identity: guard('identity'), index: guard('index'), query: guard('query') } };
  };

it('archives while the engine is down, says how much is unindexed, and catches up in the background', async () => {
  const state = { isDown: true };
  const { archive, errors } = await open(unreliable(state));
  await archive.ingest(mail('waiting'));
  expect(errors).toMatchObject([{ code: 'SEARCH_FAILED' }]);
  expect(await archive.status()).toMatchObject({ messages: 1, unindexed: 1 });
  await expect(archive.search('waiting')).rejects.toMatchObject({ code: 'SEARCH_FAILED' });

  state.isDown = false;
  expect(await archive.search('waiting')).toMatchObject({ total: 0, unindexed: 1 });
  expect((await archive.verify()).problems).toMatchObject([{ kind: 'index', message: /behind by 1/ }]);
  await archive.start();
  await vi.waitFor(
    async () => expect(await archive.search('waiting')).toMatchObject({ total: 1, unindexed: 0 }),
    60_000,
  );
});

it('indexes a duplicate that is still waiting, and answers with what it has become', async () => {
  const state = { isDown: true };
  const { archive } = await open(unreliable(state));
  const raw = mail('waiting', '', { Date: null });
  await archive.ingest(raw);
  state.isDown = false;
  await archive.ingest(raw);
  expect(await archive.search('waiting')).toMatchObject({ total: 1, unindexed: 0 });
  expect(await archive.ingest(raw, { sourceTime: new Date('2020-01-01') })).toMatchObject({ sentAtSource: 'source' });
});

it('notices an index that lacks the newest mail, as an older copy does', async () => {
  const { archive, search } = await open();
  await archive.ingest(mail('old'));
  await search.remove('default', [(await archive.ingest(mail('lost'))).id]);
  await archive.ingest(mail('later'));
  expect(await archive.search('lost')).toMatchObject({ total: 0, unindexed: 2 });
});

it('never exports a part: it indexes first, or fails', async () => {
  const state = { isDown: false };
  const { archive } = await open(unreliable(state));
  await archive.ingest(mail('one', 'wanted'));
  state.isDown = true;
  await archive.ingest(mail('two', 'wanted'));
  const exportTo = (query) => archive.export({ query, format: 'mbox', out: join(folder(), 'out') });
  await expect(exportTo('wanted')).rejects.toMatchObject({ code: 'SEARCH_FAILED' });
  expect(await exportTo('after:2000-01-01')).toMatchObject({ exported: 2 });
  state.isDown = false;
  expect(await exportTo('wanted')).toMatchObject({ exported: 2, failed: 0 });
});

it('splits a batch to find the document that the engine refuses', async () => {
  const { archive } = await open(({ search }) => ({
    search: {
      ...search,
      async index(tenant, documents) {
        if (documents.some(({ text }) => text.subject === 'poison')) throw new Error('too large');
        await search.index(tenant, documents);
      },
    },
  }));
  const emails = await Promise.all(['a', 'b', 'c', 'poison', 'd', 'e'].map((subject) => archive.ingest(mail(subject))));
  expect(await archive.search('hello')).toMatchObject({ total: 5, unindexed: 1 });
  const failures = [{ id: emails[3].id, reason: expect.stringContaining('too large') }];
  expect(await archive.reindex()).toEqual({ indexed: 5, failed: 1, failures });
  expect(await archive.export({ query: 'hello', format: 'eml', out: folder() })).toEqual({
    exported: 5,
    failed: 1,
    failures,
  });
});

it('notices an index that was replaced', async () => {
  const first = await open();
  await first.archive.ingest(mail('old'));
  const { archive } = await open({ search: (await open()).search }, { place: first.place });
  expect(await archive.search('old')).toMatchObject({ total: 0, unindexed: 1 });
  expect((await archive.verify()).ok).toBe(false);
  expect(await archive.reindex()).toMatchObject({ indexed: 1 });
  expect(await archive.search('old')).toMatchObject({ total: 1, unindexed: 0 });
});

it('notices an engine that accepted a write and lost it', async () => {
  const { archive, search } = await open();
  const [lost] = await Promise.all([archive.ingest(mail('lost')), archive.ingest(mail('kept'))]);
  await search.remove('default', [lost.id]);
  expect((await archive.verify()).problems).toMatchObject([{ kind: 'index', messageId: lost.id }]);
  expect(await archive.export({ query: 'hello', format: 'eml', out: folder() })).toMatchObject({ exported: 2 });
  expect((await archive.verify()).ok).toBe(true);
});

it('never shows an entry that has no message, and reindex removes it', async () => {
  const documents = [];
  const { archive, search } = await open((plugins) => ({
    search: {
      ...plugins.search,
      index: (tenant, batch) => plugins.search.index(tenant, batch).then(() => documents.push(...batch)),
    },
  }));
  await archive.ingest(mail('real'));
  const id = '01900000-0000-7000-8000-000000000000';
  await search.index('default', [{ ...documents[0], id }]);
  expect(await archive.search('real')).toMatchObject({ total: 1, hits: { length: 1 } });
  expect((await archive.verify()).problems).toMatchObject([{ kind: 'index', messageId: id }]);
  await archive.reindex();
  expect((await archive.verify()).ok).toBe(true);
});

it('does not let a slow write undo a newer one', async () => {
  let meanwhile;
  const { archive, place } = await open(({ search }) => ({
    search: {
      ...search,
      async index(tenant, documents) {
        const once = meanwhile;
        meanwhile = undefined;
        await once?.();
        await search.index(tenant, documents);
      },
    },
  }));
  const other = await open({}, { place });
  meanwhile = () => other.archive.ingest(mail('raced'), { tags: ['late'] });
  await archive.ingest(mail('raced'));
  expect(await archive.search('tag:late')).toMatchObject({ total: 0, unindexed: 1 });
  await archive.start();
  await vi.waitFor(async () => expect(await subjects(archive, 'tag:late')).toEqual(['raced']), 60_000);
});

it('rebuilds what is derived, and changes nothing that is right', async () => {
  const { archive, store } = await open();
  const { id } = await archive.ingest(mail('right', '', { Date: null }), { folders: ['Inbox'] });
  const before = await archive.messages.get(id);
  await store.write('default', async ({ messages }) => {
    await messages.put((await messages.get([id])).map((message) => ({ ...message, subject: 'wrong', sentAt: 1 })));
  });
  const progress = [];
  await archive.reindex({ onProgress: (step) => progress.push(step) });
  expect(await archive.messages.get(id)).toEqual(before);
  expect(progress).toEqual([{ done: 1, total: 1 }]);
  const { auditEntries } = await archive.status();
  await archive.reindex();
  expect(await archive.status()).toMatchObject({ auditEntries: auditEntries + 1, unindexed: 0 });
});

it('builds a new index while the old one serves, and then refuses the old one', async () => {
  const old = await open({ enableDeletion: true });
  const [gone] = await Promise.all(['gone', 'kept'].map((subject) => old.archive.ingest(mail(subject))));
  const search = { ...(await open()).search, name: 'other' };
  const { archive } = await open({ search }, { place: old.place });
  expect(await archive.reindex({ prepare: true })).toMatchObject({ indexed: 2 });

  await old.archive.messages.delete(gone.id);
  await old.archive.ingest(mail('late'));
  await old.archive.ingest(mail('kept'), { tags: ['changed'] });
  expect(await old.archive.search('hello')).toMatchObject({ total: 2, unindexed: 0 });

  expect(await archive.search('hello')).toMatchObject({ total: 1, unindexed: 2 });
  await expect(old.archive.search('hello')).rejects.toThrow('moved to another search index (other)');
  await old.archive.ingest(mail('still archived'));
  await archive.extract();
  expect([await subjects(archive, 'hello -tag:changed'), (await archive.verify()).ok]).toEqual([
    ['late', 'still archived'],
    true,
  ]);

  await old.archive.reindex();
  expect([(await old.archive.search('hello')).total, (await old.archive.verify()).ok]).toEqual([3, true]);
});

it('carries on a reindex where it was interrupted, by a call or in the background', async () => {
  let indexed = 0;
  const { archive, store } = await open(({ search }) => ({
    search: {
      ...search,
      index(tenant, documents) {
        indexed += documents.length;
        return search.index(tenant, documents);
      },
    },
  }));
  await Promise.all(Array.from({ length: 520 }, (_, i) => archive.ingest(mail(`m${i}`))));
  const isUnfinished = async () =>
    (await store.read('default', ({ settings }) => settings.get(['reindex']))).length > 0;
  for (const resume of [() => archive.reindex(), () => archive.start()]) {
    const stop = new AbortController();
    await expect(archive.reindex({ signal: stop.signal, onProgress: () => stop.abort() })).rejects.toThrow('aborted');
    expect([await archive.search('hello'), await isUnfinished()]).toMatchObject([{ total: 520, unindexed: 0 }, true]);
    indexed = 0;
    await resume();
    await vi.waitFor(async () => expect(await isUnfinished()).toBe(false), 60_000);
    expect(indexed).toBe(20);
  }
});

it('asks for typo tolerance only in a search that wants it, and only of an engine that has it', async () => {
  await expect((await open()).archive.search('a', { typos: true })).rejects.toThrow('has no typo tolerance');
  const asked = [];
  const { archive } = await open(({ search }) => ({
    search: {
      ...search,
      toleratesTypos: true,
      query: (tenant, request) => asked.push(request.typos) && search.query(tenant, request),
    },
  }));
  await archive.search('a', { typos: true });
  await archive.search('a');
  expect(asked).toEqual([true, undefined]);
});

it('holds nothing, rather than a part, when the index is lost during the call', async () => {
  let onScan;
  const { archive, search } = await open((plugins) => ({
    search: {
      ...plugins.search,
      async *scan(tenant, request) {
        if (request.query.op !== 'and') await onScan?.();
        yield* plugins.search.scan(tenant, request);
      },
    },
  }));
  const { id } = await archive.ingest(mail('one'));
  const hold = await archive.holds.create({ name: 'h' });
  onScan = () => search.remove('default', [id]);
  await expect(archive.holds.applyToMatches(hold.id, { query: 'subject:one' })).rejects.toThrow('lost or replaced');
  onScan = undefined;
  expect(await archive.holds.applyToMatches(hold.id, { query: 'subject:one' })).toMatchObject({ emailsLinked: 1 });
});

it('indexes good mail behind any number of refused messages, and counts nothing that is newly forbidden', async () => {
  let isRefusing = () => true;
  const { archive } = await open(({ search }) => ({
    search: {
      ...search,
      index: (tenant, documents) =>
        documents.some(isRefusing) ? Promise.reject(new Error('no')) : search.index(tenant, documents),
    },
  }));
  await Promise.all(Array.from({ length: 9 }, (_, i) => archive.ingest(mail(`poison ${i}`))));
  await archive.ingest(mail('good'));
  await expect(archive.extract()).rejects.toMatchObject({ code: 'SEARCH_FAILED' });
  isRefusing = ({ text, tags }) => text.subject.startsWith('poison') || tags.length > 0;
  await archive.extract();
  expect(await archive.search('hello')).toMatchObject({ total: 1, unindexed: 9 });

  await archive.ingest(mail('good'), { tags: ['privileged'] });
  const ban = { action: 'read', subject: 'archive', conditions: { tags: 'privileged' }, inverted: true };
  expect((await archive.as({ id: 'a', roles: ['auditor'], rules: [ban] }).search('good', { limit: 0 })).total).toBe(0);
});

it('does not wait again for an engine that was slow to fail', async () => {
  const identity = vi.fn(() => setTimeout(1100).then(() => Promise.reject(new Error('timed out'))));
  const { archive } = await open(({ search }) => ({ search: { ...search, identity } }));
  for (const subject of ['a', 'b', 'c']) await archive.ingest(mail(subject));
  expect(identity).toHaveBeenCalledTimes(1);
});
