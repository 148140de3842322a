// What Dovecot does not do, against a stand-in for imapflow's client.
import { expect, it } from 'vitest';
import { readAccount } from './read-account.js';
import { Session } from './session.js';

const text = (uid) => Buffer.from(`Subject: ${uid}\r\n\r\nhello\r\n`);
const refusal = (more) =>
  Object.assign(new Error('Command failed'), { responseStatus: 'NO', responseText: 'no', ...more });

/** `folders` maps a path to its messages, each `{ uid }` with whatever else the server would say. */
async function read(folders, { change = () => ({}), cursor = null, maxMessageBytes = 1e6, flags = {} } = {}) {
  const waits = [];
  const base = {
    ...{ usable: true, capabilities: new Map(), close() {} },
    list: async () =>
      Object.keys(folders).map((path) => ({ path, name: path, parent: [], flags: new Set(flags[path]) })),
    async mailboxOpen(path) {
      client.mailbox = { path, uidValidity: 7n, exists: folders[path].length };
      return client.mailbox;
    },
    search: async () => folders[client.mailbox.path].map(({ uid }) => uid),
    async *fetch(range, query) {
      for (const row of folders[client.mailbox.path].filter(
        ({ uid }) => range === '1:*' || range.split(',').includes(String(uid)),
      )) {
        if (query.source && row.errors?.length > 0) throw row.errors.shift();
        yield { size: 20, source: text(row.uid), ...row };
      }
    },
    async fetchAll(...args) {
      const rows = [];
      for await (const row of client.fetch(...args)) rows.push(row);
      return rows;
    },
  };
  const client = { ...base, ...change(base) };
  const context = {
    signal: new AbortController().signal,
    limits: { maxMessageBytes },
    cursor,
    retry: [],
    wait: async (ms) => waits.push(ms),
  };
  const items = [];
  for await (const item of readAccount(
    new Session(context, { maxAttempts: 3, retryMs: 1 }, async () => client),
    context,
    false,
  ))
    items.push(item);
  const of = (kind) => items.filter((item) => item.kind === kind);
  return { of, keys: (kind) => of(kind).map(({ key }) => key), waits };
}

const inbox = (...rows) => ({ INBOX: rows.map((row, i) => ({ uid: i + 1, ...row })) });

it('fails a bad message alone, and counts a stand-in', async () => {
  const notice = Buffer.from('Subject: Retrieval using the IMAP4 protocol failed for the following message: 5\r\n\r\n');
  const { keys } = await read(
    inbox({}, { errors: Array(9).fill(refusal()) }, {}, { source: undefined }, { source: notice }),
  );
  expect(keys('message')).toEqual(['INBOX;7;1', 'INBOX;7;3', 'INBOX;7;5 notice']);
  expect(keys('failed').sort()).toEqual(['INBOX;7;2', 'INBOX;7;4', 'INBOX;7;5']);
});

it('waits as long as a throttling server asks', async () => {
  const { keys, waits } = await read(inbox({ errors: [refusal({ code: 'ETHROTTLE', throttleReset: 90_000 })] }));
  expect([keys('message'), waits]).toEqual([['INBOX;7;1'], [90_000]]);
});

it('takes a size for a hint, also where ranges are ignored', async () => {
  const { of, keys } = await read(inbox({ size: 300 }, { size: 3 }, { size: 3, source: Buffer.alloc(101, 'a') }), {
    maxMessageBytes: 100,
  });
  expect([of('message').map(({ raw }) => raw), keys('failed')]).toEqual([[text(1), text(2)], ['INBOX;7;3']]);
});

it('fetches the UIDs if the search finds none, and reports what is still missing', async () => {
  const change = (base) => ({
    search: async () => [],
    mailboxOpen: async (path) => Object.assign(await base.mailboxOpen(path), { exists: 5 }),
  });
  const { of } = await read(inbox({}, {}), { change });
  expect([of('message').length, of('tally')]).toMatchObject([2, [{ expected: 5, found: 2 }]]);
});

it('finds older mail that the server had hidden, and names a message limit', async () => {
  const shown = (...uids) => ({ INBOX: uids.map((uid) => ({ uid })) });
  const first = await read(shown(5, 9), { change: () => ({ capabilities: new Map([['MESSAGELIMIT=2', true]]) }) });
  expect(first.of('tally')[0].problem).toMatch('may hide older');
  const { cursor } = first.of('checkpoint').at(-1);
  expect((await read(shown(1, 5, 9, 10), { cursor })).keys('message')).toEqual(['INBOX;7;1', 'INBOX;7;10']);
  expect((await read(shown(5, 7, 9), { cursor })).keys('message')).toContain('INBOX;7;7');
});

it("reads Gmail's All Mail once, with labels as folders", async () => {
  const labelled = { labels: new Set(['\\Inbox', '\\Important', 'Work/Plans']) };
  const folders = { ...inbox({}), Alle: [{ uid: 1, ...labelled }, { uid: 2 }], Spam: [{ uid: 1 }] };
  const { of } = await read(folders, {
    flags: { Alle: ['\\All'], Spam: ['\\Junk'] },
    change: () => ({ capabilities: new Map([['X-GM-EXT-1', true]]) }),
  });
  expect(of('message')).toMatchObject([
    { folders: ['INBOX', 'Work/Plans'], tags: ['Important'] },
    { folders: ['Alle'] },
    { folders: ['Spam'] },
  ]);
});

it("reports a folder that cannot be opened, and passes over Exchange's calendar", async () => {
  const change = (base) => ({
    greeting: 'The Microsoft Exchange IMAP4 service is ready.',
    mailboxOpen: (path) => (path === 'Locked' ? Promise.reject(refusal()) : base.mailboxOpen(path)),
  });
  const { of, keys } = await read({ Locked: [], Calendar: [{ uid: 1 }], ...inbox({}) }, { change });
  expect([of('tally')[0].problem, keys('excluded'), keys('message')]).toEqual([
    expect.stringMatching('answered: no'),
    ['Calendar'],
    ['INBOX;7;1'],
  ]);
});
