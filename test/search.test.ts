import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { open, subjects } from './support/archive.ts';
import { mail, noise, withFile } from './support/mail.js';

describe('the search language', () => {
  const cleanUps = [];
  let archive;
  afterAll(async () => {
    for (const cleanUp of cleanUps.reverse()) await cleanUp();
  });
  beforeAll(async () => {
    ({ archive } = await open({}, { later: (cleanUp) => cleanUps.push(cleanUp) }));
    const from = (From, more) => ({ From, ...more });
    await archive.ingest(
      mail(
        'A',
        'The purchase\r\norder for the Café. See https://example.net/a?b=1 about C++',
        from('Ann Åberg <ann@shop.test>', {
          To: 'pat.lee@sub.example.com',
          Date: '31 Jan 2024 23:59:59 +0000',
          'Message-ID': '<A.1@shop.test>',
        }),
      ),
      { mailbox: 'pat@example.com', folders: ['Inbox/Old Mail'], tags: ['red', 'Entwu\u0308rfe'] },
    );
    await archive.ingest(
      mail(
        'B',
        'order purchases re budget 请查收本月发票谢谢 กรุณาส่งใบแจ้งหนี้ 회의실에서 東京タワーへ',
        from('x.ann@shop.test.evil.test', {
          Cc: 'Kim <kim@not-example.com>',
          Date: '1 Feb 2024 01:00:00 +0100',
        }),
      ),
    );
    await archive.ingest(
      withFile('C', 'minutes of the meeting', {
        name: 'Q1 notes.txt',
        type: 'text/plain',
        Bcc: 'kim@xn--mller-kva.test',
      }),
    );
    await archive.ingest(withFile('D', noise(200_000), { From: 'no-reply@example.com' }));
  });

  it.each(
    [
      ['', 'ABCD'],
      ['purchase order', 'A'],
      ['purchase*', 'AB'],
      ['purch', ''],
      ['"purchase order"', 'A'],
      ['“order purchase”', ''],
      ['CAFE', 'A'],
      ['cafe OR budget', 'AB'],
      ['order -cafe', 'B'],
      ['-order', 'CD'],
      ['(cafe OR has:attachment) -filename:pdf', 'AC'],
      ['Re: budget', 'B'],
      ['C++ about', 'A'],
      ['https://example.net/a?b=1', 'A'],
      ['"budget', 'B'],
      ['???', ''],
      ["'); drop table x; -- NEAR(a) {body}: ^", ''],
      ['发票', 'B'],
      ['票', 'B'],
      ['票发', ''],
      ['ใบแจ้งหนี้', 'B'],
      ['회의실', 'B'],
      ['タワー', 'B'],
      ['to:pat.lee@sub.example.com', 'A'],
      ['to:lee@sub.example.com', ''],
      ['to:pat.lee', 'A'],
      ['to:pat', 'A'],
      ['to:example.com', 'A'],
      ['to:@sub.example.com', 'A'],
      ['to:kim', 'BC'],
      ['cc:kim', 'B'],
      ['bcc:müller.test', 'C'],
      ['lee', 'AC'],
      ['sub.example.com', 'A'],
      ['ann@shop.test', 'A'],
      ['from:ANN@shop.test', 'A'],
      ['from:shop.test', 'A'],
      ['from:ann@', 'A'],
      ['from:ann@sh*', 'A'],
      ['from:aberg', 'A'],
      ['from:"Ann Åberg <ann@shop.test>"', 'A'],
      ['from:no-reply', 'D'],
      ['from:(aberg OR no-reply)', 'AD'],
      ['from:kim', ''],
      ['subject:b', 'B'],
      ['body:minutes', ''],
      ['attachment:minutes', 'C'],
      ['minutes notes.txt', 'C'],
      ['filename:"q1 notes"', 'C'],
      ['mailbox:PAT@example.com', 'A'],
      ['tag:Entwürfe', 'A'],
      ['folder:"Inbox/Old Mail" tag:red', 'A'],
      ['folder:Inbox OR tag:Red', ''],
      ['source:direct', 'ABCD'],
      ['source:other OR thread:nonsense', ''],
      ['msgid:<A.1@shop.test>', 'A'],
      ['after:2024-01-31 before:2024-02-01', 'A'],
      ['after:2024-02-01', 'B'],
      ['larger:100K', 'D'],
      ['smaller:100K has:attachment', 'C'],
      [`${'(none OR (order '.repeat(16)}cafe${'))'.repeat(16)}`, 'A'],
      ['-z '.repeat(1300), 'ABCD'],
      ['tag:red '.repeat(500), 'A'],
    ].map(([query, found]) => ({ name: query.slice(0, 60), query, found })),
  )('finds "$found" for $name', async ({ query, found }) => {
    expect((await subjects(archive, query)).join('')).toBe(found);
  });

  it('gives a snippet with the places of its matches', async () => {
    const [{ snippet }] = (await archive.search('"purchase order" cafe -budget')).hits;
    expect(snippet.matches.map(({ start, end }) => snippet.text.slice(start, end))).toEqual(['purchase order', 'Café']);
    expect((await archive.search('minutes')).hits[0].snippet.text).toBe('minutes of the meeting');
  });

  it('narrows by a Filter, in the index and in the store alike', async () => {
    const filter = { op: 'in', field: 'recipients', values: ['KIM@not-example.com'] };
    expect((await archive.search('order', { filter })).hits).toMatchObject([{ subject: 'B' }]);
    expect(await archive.messages.list({ filter })).toMatchObject({ total: 1, items: [{ subject: 'B' }] });
  });

  it.each([[{ limit: 1001 }], [{ sort: 'size' }], [{ cursor: 'nonsense' }], [{ filter: { op: 'eq' } }]])(
    'refuses %j',
    async (options) => {
      await expect(archive.search('', options)).rejects.toMatchObject({ code: 'INVALID_INPUT' });
    },
  );
});

it('pages to the last of 1,001 matches in every order', async () => {
  const { archive } = await open();
  const dateOf = (n) => new Date(Date.UTC(2020, 0, 1 + ((n * 7) % 50))).toUTCString();
  await Promise.all(
    Array.from({ length: 1001 }, (_, n) => archive.ingest(mail(`n${n}`, 'common', { Date: dateOf(n) }))),
  );
  for (const sort of ['date_desc', 'date_asc', 'relevance']) {
    const hits = [];
    for (let page = {}; page.nextCursor !== null; hits.push(...page.hits)) {
      page = await archive.search('common', { sort, limit: 143, cursor: page.nextCursor, snippets: false });
      expect(page).toMatchObject({ total: 1001, hits: { length: 143 } });
    }
    expect(new Set(hits.map(({ id }) => id)).size).toBe(1001);
    const dates = hits.map(({ sentAt }) => sentAt);
    expect(sort === 'date_asc' ? dates : dates.toReversed()).toEqual(dates.toSorted());
    expect((await archive.search('common', { sort, limit: 1000, page: 2 })).hits).toMatchObject([
      { id: hits[1000].id },
    ]);
  }
});

it('flags text that is cut, and still finds what comes before', async () => {
  const { archive } = await open({ limits: { maxIndexedTextBytes: 100 } });
  expect(await archive.ingest(mail('long', `early ${'x '.repeat(100)}late`))).toMatchObject({ isTextCut: true });
  expect([await subjects(archive, 'early'), await subjects(archive, 'late')]).toEqual([['long'], []]);
});
