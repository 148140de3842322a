import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { attachmentParts } from './content.js';
import { parseMessage } from './parse.js';
import { contentOf } from './part.js';

const limits = { maxMimeDepth: 100, maxMimeParts: 10_000, maxIndexedTextBytes: 1 << 20 };
/** One character a byte, so that 8-bit text can stand in a template. */
const raw = (text, charset = 'utf8') => iconv.encode(text, charset).toString('latin1');
const base64 = (text, charset = 'utf8') => iconv.encode(text, charset).toString('base64');
const multipart = (type, ...parts) =>
  `Content-Type: multipart/${type}; boundary="${type}"\n\n${parts.map((part) => `--${type}\n${part}\n`).join('')}--${type}--\n`;
const pdf = 'Content-Type: application/pdf; name=a.pdf\nContent-Transfer-Encoding: base64\n\nJVBERg==';
const JIS = '\x1b$BF|K\\8l\x1b(B';
const jisWord = (text) => `=?ISO-2022-JP?B?${Buffer.from(text, 'latin1').toString('base64')}?=`;
const person = (name, email) => ({ name, email });

const CASES = {
  'a Korean body labelled ks_c_5601-1987': [
    `Content-Type: text/plain; charset=ks_c_5601-1987\n\n${raw('안녕하세요 똠방각하', 'cp949')}`,
    { text: '안녕하세요 똠방각하' },
  ],
  'ISO-2022-JP without a label': [`Subject: ${JIS}\n\n${JIS}`, { subject: '日本語', text: '日本語' }],
  'UTF-8 labelled ISO-2022-JP': [
    `Content-Type: text/plain; charset=ISO-2022-JP\n\n${raw('日本語')}`,
    { text: '日本語' },
  ],
  'ISO-2022-KR': ['Subject: x\n\n\x1b$)Chi \x0e>H3g\x0f!', { text: 'hi 안녕!' }],
  'UTF-7': ['Content-Type: text/plain; charset=utf-7\n\nGr+APwA3w-e', { text: 'Grüße' }],
  'a UTF-16 body': [
    `Content-Type: text/plain; charset=utf-16le\nContent-Transfer-Encoding: base64\n\n${base64('Grüße', 'utf16le')}`,
    { text: 'Grüße' },
  ],
  'UTF-8 labelled Latin-1': [`Content-Type: text/plain; charset=iso-8859-1\n\n${raw('Grüße')}`, { text: 'Grüße' }],
  'Latin-1 labelled UTF-8': [
    'Content-Type: text/plain; charset=utf-8\n\nGr\xfc\xdfe aus K\xf6ln',
    { text: 'Grüße aus Köln' },
  ],
  'UTF-8 with a Latin-1 footer': [`Subject: x\n\n${raw('Привет')} caf\xe9`, { text: 'Привет café' }],
  'a label that nobody knows': ['Content-Type: text/plain; charset=DEFAULT_CHARSET\n\ncaf\xe9', { text: 'café' }],
  'undeclared Western text': [
    'Subject: \xa35 \x96 caf\xe9\n\n\x93d\xe9j\xe0\x94',
    { subject: '£5 – café', text: '“déjà”' },
  ],
  'short undeclared Western words with accents in a row': [
    'Subject: Gr\xfc\xdfe\nFrom: J\xe4\xe4skel\xe4inen <j@example.com>\n\nInforma\xe7\xe3o',
    { subject: 'Grüße', from: [person('Jääskeläinen', 'j@example.com')], text: 'Informação' },
  ],
  ...Object.fromEntries(
    [
      ['koi8-r', 'Здравствуйте! Отправляем вам счет на оплату за прошлый месяц, как вы и просили.'],
      ['windows-1251', 'Здравствуйте! Отправляем вам счет на оплату за прошлый месяц, как вы и просили.'],
      ['gbk', '请查收本月的发票，如果有什么问题可以和我们公司的人员联系，我们会在第一时间回复。'],
      ['big5', '請查收本月的發票，如果有什麼問題可以和我們公司的人員聯絡，我們會在第一時間回覆。'],
      ['shift_jis', 'いつもお世話になっております。今月の請求書をお送りしますので、ご確認ください。'],
      ['euc-kr', '안녕하세요. 이번 달 청구서를 보내 드립니다. 확인하시고 문의 사항이 있으면 연락해 주세요.'],
    ].map(([charset, text]) => [
      `undeclared ${charset}, in a short subject too`,
      [`Subject: ${raw(text.slice(0, 3), charset)}\n\n${raw(text, charset)}`, { subject: text.slice(0, 3), text }],
    ]),
  ),
  'a labelled double-byte text with a stray byte': [
    `Content-Type: text/plain; charset=euc-kr\n\n${raw('안녕하세요', 'euc-kr')} \xb0 end`,
    { text: '안녕하세요 \ufffd end' },
  ],
  'a charset named only in the HTML': [
    `Content-Type: text/html\n\n<meta charset="koi8-r"><p>${raw('да', 'koi8-r')}`,
    { text: 'да' },
  ],
  'a header whose last byte is 0xA0': [`Subject: ${raw('voilà')}\n\n`, { subject: 'voilà' }],

  'a character cut across encoded words': [
    'Subject: =?utf-8?Q?caf=C3?=\n =?UTF-8?B?qSE=?= ok\n\n',
    { subject: 'café! ok' },
  ],
  'three ISO-2022-JP words with padding': [
    `Subject: ${jisWord('\x1b$BF|F|\x1b(B')}\n ${jisWord('\x1b$BK\\\x1b(B')}\n ${jisWord('\x1b$B8l\x1b(B')}\n\n`,
    { subject: '日日本語' },
  ],
  'a character cut across file name pieces': [
    "Content-Disposition: attachment;\n filename*0*=utf-8''caf%C3;\n filename*1*=%A9.txt\n\nx",
    { filenames: ['café.txt'] },
  ],
  'a mislabelled encoded word': ['Subject: =?utf-8?Q?K=F6ln?=\n\n', { subject: 'Köln' }],
  'NUL and line breaks in an encoded word': ['Subject: =?utf-8?Q?a=00b=0D=0Ac?=\n\n', { subject: 'ab c' }],

  'a comma in a bare name': ['From: Doe, Pat <Pat@Example.com>\n\n', { from: [person('Doe, Pat', 'pat@example.com')] }],
  'a comma in an encoded name': [
    'To: =?utf-8?Q?Doe,_P=C3=A4t_(HR)?= <pat@example.com>, lee@example.com\n\n',
    { to: [person('Doe, Pät (HR)', 'pat@example.com'), person('', 'lee@example.com')] },
  ],
  'an address inside an encoded name': [
    `From: =?utf-8?B?${base64('Boss <boss@example.com>, x')}?= <other@example.org>\n\n`,
    { from: [person('Boss <boss@example.com>, x', 'other@example.org')] },
  ],
  'an empty group and no To': [
    'Cc: undisclosed-recipients:;\nBcc: a@example.com\n\n',
    { to: [], cc: [], bcc: [person('', 'a@example.com')] },
  ],
  'groups and repeated headers': [
    'To: Team: a@example.com, b@example.com;\nTo: c@example.com\n\n',
    { to: ['a', 'b', 'c'].map((local) => person('', `${local}@example.com`)) },
  ],
  'a From without an address': [
    'From: Mail System\nSender: daemon@example.com\n\n',
    { from: [person('Mail System', null), person('', 'daemon@example.com')] },
  ],
  'references of every style': [
    'Message-ID: bare@id\nReferences: <a@x>\n <b@\n x>\nIn-Reply-To: Message from Pat <pat@example.com> of "Monday" <c@x>\n\n',
    { messageId: '<bare@id>', references: ['<a@x>', '<b@x>', '<c@x>'] },
  ],

  'text after an inline image': [
    multipart('mixed', '\nbefore', 'Content-Type: image/png\nContent-Disposition: inline\n\nPNG', '\nafter'),
    { text: 'before\nafter', attachments: [{ mimeType: 'image/png', isInline: true, filename: null }] },
  ],
  'alternatives, shown once and indexed both': [
    multipart('alternative', '\nplain', 'Content-Type: text/html\n\n<b>ri</b>ch'),
    { text: 'plain', bodies: ['plain', 'rich'], attachments: [] },
  ],
  'HTML as a reader sees it': [
    'Content-Type: text/html\n\n<style>p{x:y}</style><p>a&amp;b\nc</p><script>no</script><td>d</td><td><img alt="e"><!-- no -->',
    { text: 'a&b c\nd e' },
  ],
  'a forwarded message marked inline': [
    multipart(
      'mixed',
      '\nsee',
      `Content-Type: message/rfc822\nContent-Disposition: inline\n\nSubject: inner\n${multipart('related', '\nsecret', pdf)}`,
    ),
    {
      text: 'see',
      attachments: [{ mimeType: 'message/rfc822' }],
      filenames: ['a.pdf'],
      attachmentTexts: [{ text: 'inner' }, { text: 'secret' }],
    },
  ],
  'a forwarded message in base64': [
    `Content-Type: message/rfc822\nContent-Transfer-Encoding: base64\n\n${base64('Subject: inner\n\nsecret')}`,
    { attachmentTexts: [{ text: 'inner' }, { text: 'secret' }] },
  ],
  'a digest': [
    multipart('digest', '\nSubject: one\n\nfirst'),
    { attachments: [{ mimeType: 'message/rfc822' }], attachmentTexts: [{ text: 'one' }, { text: 'first' }] },
  ],
  'a message that is only a file': [pdf, { text: '', attachments: [{ id: '1', filename: 'a.pdf', sizeBytes: 4 }] }],
  'an attached text file': [
    multipart('mixed', '\nbody', 'Content-Disposition: attachment; filename=n.txt\n\nnotes'),
    { text: 'body', attachmentTexts: [{ text: 'notes' }], filenames: ['n.txt'] },
  ],

  'a footer after the last part': [
    'Content-Type: multipart/mixed; boundary=x\n\nThis is in MIME format.\n--x\n\none\n--x--\nfooter\n',
    { text: 'one', bodies: ['one', 'footer'] },
  ],
  'comments and spaces in a type': [
    'Content-Type: (x) multipart / mixed; boundary=a(b) (c)\n\n--a(b)\nContent-Type: text/plain; charset=iso-8859-2 (Latin 2)\n\n\xbf\xb3\n--a(b)--',
    { text: 'żł' },
  ],
  'a wrong boundary': [multipart('mixed', pdf).replace('"mixed"', 'other'), { filenames: ['a.pdf'] }],
  'a footer after base64 without padding': [
    `Content-Transfer-Encoding: base64\n\n${base64('hello zebras')}\n\nSent from my phone`,
    { text: 'hello zebras\nSent from my phone' },
  ],
  'a greeting labelled base64': [
    'Content-Transfer-Encoding: base64\n\nHello,\n\nthe zebra is here',
    { text: 'Hello,\n\nthe zebra is here' },
  ],
  'base64 cut across encoded words': [
    'Subject: =?utf-8?B?aGVsbG8gem?= =?utf-8?B?VicmE=?= =?utf-8?Q?_ok?_yes?=\n\n',
    { subject: 'hello zebra ok? yes' },
  ],
  'address lists with a missing partner or comma': [
    'To: Pat (Sales <a@x.test>, b@x.test\nCc: "Unclosed <a@x.test>, b@x.test\nBcc: a@x.test b@x.test\n\n',
    Object.fromEntries(['to', 'cc', 'bcc'].map((kind) => [kind, [{ email: 'a@x.test' }, { email: 'b@x.test' }]])),
  ],
  'references that are none': [
    'References: <null>\nIn-Reply-To: Message from Pat <pat@x.test> of "Monday"\n\n',
    { references: [] },
  ],
  'HTML elements that are never closed': [
    'Content-Type: text/html\n\n<script src="x"/><title>one<b>!</b><style>p{}</style><style><p>two',
    { text: 'one!\ntwo' },
  ],
  'short UTF-8 labelled GB2312': [
    `Content-Type: text/plain; charset=gb2312\n\n${raw('会议通知')}`,
    { text: '会议通知' },
  ],
  'Cyrillic that is UTF-8 by chance': [
    `Content-Type: text/plain; charset=windows-1251\n\n${raw('Её', 'cp1251')}`,
    { text: 'Её' },
  ],
  'a boundary that never comes': ['Content-Type: multipart/mixed; boundary=x\n\nonly text', { text: 'only text' }],
  'a missing last delimiter': [
    'Content-Type: multipart/mixed; boundary=x\n\n--x \n\none\n--xy\n--x\n\ntwo',
    { text: 'one\n--xy\ntwo' },
  ],
  'a missing semicolon and an unindented parameter': [
    'Content-Type: multipart/mixed\nboundary=x\n\n--x\n\none\n--x--',
    { text: 'one' },
  ],
  'no blank line after the headers': [
    'Subject: s\nFirst line\nsecond line\n\nmore',
    { subject: 's', text: 'First line\nsecond line\n\nmore' },
  ],
  'a broken fold': ['Subject: one\ntwo three\nTo: a@example.com\n\nbody', { subject: 'one two three', text: 'body' }],
  'no headers': ['Note: just text\n\nmore', { text: 'Note: just text\n\nmore', error: 'It has no mail headers' }],
  'base64 in padded pieces, with a footer': [
    'Content-Transfer-Encoding: base64\n\nb25lIA==\ndHdvIQ==\n\n-- \nTo unsubscribe, write.',
    { text: 'one two!\n-- \nTo unsubscribe, write.' },
  ],
  'plain text labelled base64': [
    'Content-Transfer-Encoding: base64\n\nThis was never encoded.',
    { text: 'This was never encoded.' },
  ],
  'quoted-printable': [
    'Content-Transfer-Encoding: Quoted-Printable\n\nun=\nbroken =C3=A9 = 5',
    { text: 'unbroken é = 5' },
  ],
  uuencode: ['Content-Transfer-Encoding: x-uuencode\n\nbegin 644 a\n%:&5L;&\\`\n`\nend\n', { text: 'hello' }],
  'flowed text that breaks inside a word': [
    'Content-Type: text/plain; format=flowed; delsp=yes\n\nun \nbroken',
    { text: 'unbroken' },
  ],
};

describe.each([
  ['LF', '\n'],
  ['CRLF', '\r\n'],
  ['CR', '\r'],
])('with %s line ends', (_, eol) => {
  it.each(Object.entries(CASES))('reads %s', (_name, [source, expected]) => {
    expect(parseMessage(Buffer.from(source.replaceAll('\n', eol), 'latin1'), limits)).toMatchObject({
      error: null,
      ...expected,
    });
  });
});

describe('a message saved another way', () => {
  const clean = `From: Zoë <zoe@example.com>\nSubject: Grüße\n${multipart('mixed', 'Content-Type: text/plain; charset=iso-8859-1\n\nKöln\n', pdf)}`;
  const facts = (bytes) => {
    const { root, isInPlace, separatorTime, ...rest } = parseMessage(Buffer.from(bytes), limits);
    return { ...rest, files: attachmentParts(root).map((part) => String(contentOf(part))) };
  };

  it.each([
    ['a byte-order mark', `\ufeff${clean}`],
    ['blank lines first', `\r\n \n\n${clean}`],
    ['thousands of blank lines first', '\n'.repeat(5000) + clean],
    ['a From line', `From zoe@example.com Mon Mar  5 09:10:11 2007\n${clean}`],
    ['a quoted From line', `>From zoe@example.com Mon Mar  5 09:10:11 2007\n${clean}`],
    ['doubled CRs', clean.replaceAll('\n', '\r\r\n')],
    ['UTF-16LE', iconv.encode(clean.replaceAll('\n', '\r\n'), 'utf-16le', { addBOM: true })],
    ['UTF-16BE', iconv.encode(clean, 'utf-16be', { addBOM: true })],
    ['UTF-16LE without a mark', iconv.encode(clean, 'utf-16le')],
    ['UTF-16BE without a mark', iconv.encode(clean, 'utf-16be')],
    ['all at once', iconv.encode(`\n\n${clean}`.replaceAll('\n', '\r'), 'utf-16le', { addBOM: true })],
  ])('reads like a clean one: %s', (_, saved) => {
    expect(facts(clean)).toMatchObject({ subject: 'Grüße', text: 'Köln\n', files: ['%PDF'], error: null });
    expect(facts(saved)).toEqual(facts(clean));
  });
});

describe('limits', () => {
  const parse = (text, changes) => parseMessage(Buffer.from(`Subject: s\n${text}`), { ...limits, ...changes });
  const nested = (depth) => `${'Content-Type: message/rfc822\n\n'.repeat(depth)}\ncore`;

  it('leave a message that is nested too deep unparsed, but findable', () => {
    expect(parse(nested(100)).error).toBeNull();
    expect(parse(nested(101))).toMatchObject({
      subject: 's',
      error: expect.stringMatching(/over 100 deep/),
      text: expect.stringContaining('core'),
    });
  });

  it('leave a message with too many parts unparsed', () => {
    const parts = (count) => multipart('mixed', ...Array(count).fill('\nx'));
    expect(parse(parts(10_000)).error).toBeNull();
    expect(parse(parts(10_001)).error).toMatch(/over 10000 MIME parts/);
  });

  it('decode a body of many slices as one, with lines or without', () => {
    for (const unit of ['caf=C3=A9 au =\nlait\n', 'caf=C3=A9 au lait ']) {
      const { text } = parse(`Content-Transfer-Encoding: quoted-printable\n\n${unit.repeat(150_000)}.`, {
        maxIndexedTextBytes: 1 << 23,
      });
      expect(text === `${unit.replace('=C3=A9', 'é').replace('=\n', '').repeat(150_000)}.`).toBe(true);
    }
  });

  it('cut text between characters, and say so', () => {
    expect(parse('\nééé', { maxIndexedTextBytes: 5 })).toMatchObject({ text: 'éé', isTextCut: true });
    expect(parse('\nééé', { maxIndexedTextBytes: 6 })).toMatchObject({ text: 'ééé', isTextCut: false });
  });
});

it('reads damaged messages without an error of its own, and gives only clean text', () => {
  const sources = Object.values(CASES).map(([source]) => source);
  const edit = fc.tuple(
    fc.nat(),
    fc.nat(8),
    fc.oneof(fc.string({ unit: 'binary-ascii' }), fc.constantFrom('\xff\xfe', '\n\n', '=?', '\xed\xa0\x80')),
  );
  const property = fc.property(fc.constantFrom(...sources), fc.array(edit, { maxLength: 4 }), (source, edits) => {
    const damaged = edits.reduce(
      (text, [at, cut, put]) =>
        text.slice(0, at % (text.length + 1)) + put + text.slice((at % (text.length + 1)) + cut),
      source,
    );
    const { root, ...parsed } = parseMessage(Buffer.from(damaged, 'latin1'), limits);
    expect([null, 'It has no mail headers']).toContain(parsed.error);
    JSON.stringify(parsed, (_, value) => {
      if (typeof value === 'string') expect(value.isWellFormed() && !value.includes('\0')).toBe(true);
      return value;
    });
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
});
