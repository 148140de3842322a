import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { sampleDocument } from '@mailkeep/testkit';
import iconv from 'iconv-lite';
import { afterAll, describe, expect, it } from 'vitest';
import { corpusOrSkip } from '../../../test/support/corpus.js';
import { documents } from './index.js';
import {
  encryptedPdf,
  input,
  MIB,
  office,
  ole,
  openDocument,
  pdf,
  pdfWithAttachment,
  show,
  withField,
  zip,
} from './testing/samples.js';

const extractor = documents();
afterAll(() => extractor.close());
const extract = async (bytes, rest?) => extractor.extract(input(await bytes, rest), new AbortController().signal);
const whole = (text) => ({ state: 'extracted', text });
const cut = (text) => ({ state: 'cut', text });
const refused = (state) => ({ state, reason: expect.any(String) });

it('finds the phrase of each public document, and leaves scans and binary Office files to others', async (context) => {
  const corpus = corpusOrSkip(context);
  const expected = Object.entries(JSON.parse(readFileSync(join(corpus, 'expected.json'), 'utf8')).documents);
  expect(expected).toHaveLength(19);
  for (const [path, { contains, needs_ocr }] of expected) {
    const isOthers = needs_ocr || /\.(doc|xls)$/.test(path);
    const result = await extract(readFileSync(join(corpus, path)));
    expect(result, path).toEqual(isOthers ? refused('unsupported') : whole(expect.stringContaining(contains)));
  }
});

describe('PDF', () => {
  it('reads Japanese in a font that is not embedded, across a line break', async () => {
    const line = (text) => iconv.encode(text, 'shift_jis').toString('hex');
    const content = `BT /J 10 Tf 20 700 Td <${line('日本語の請')}> Tj 0 -14 Td <${line('求書')}> Tj ET`;
    expect(await extract(pdf(content))).toEqual(whole('日本語の請求書'));
  });

  it('reads comments, filled fields and attached files', async () => {
    const page = '/Annots [<< /Subtype /Text /Contents (comment) >> << /Subtype /Widget /FT /Tx /T (n) /V (value) >>]';
    expect((await extract(pdf(show('body'), { page }))).text.split('\n').sort()).toEqual(['body', 'comment', 'value']);
    expect(await extract(pdfWithAttachment('attached'))).toEqual(whole('attached'));
  });

  it('opens one with the empty password, and no other', async () => {
    expect(await extract(encryptedPdf('open', ''))).toEqual(whole('open'));
    expect(await extract(encryptedPdf('secret', 'password'))).toEqual(refused('encrypted'));
  });

  it('never takes a truncated one for whole or for a scan', async () => {
    const bytes = pdf(show('body'));
    expect(await extract(bytes.subarray(0, 200))).toEqual(refused('failed'));
    expect(await extract(bytes.subarray(0, bytes.indexOf('startxref')))).toEqual(cut('body'));
    expect(await extract(pdf('0 0 9 9 re f'))).toEqual(refused('unsupported'));
  });
});

describe('Office', () => {
  const run = (text) => `<w:r><w:t>${text}</w:t></w:r>`;
  const p = (text) => `<w:p>${run(text)}</w:p>`;

  it('reads every part of a DOCX, and keeps sentences whole', async () => {
    const deleted = (text) => `<w:del><w:r><w:delText>${text}</w:delText></w:r></w:del>`;
    const box = `<w:txbxContent>${p('box')}</w:txbxContent>`;
    const bytes = office({
      'word/document.xml': `<w:p>${run('pay')}${run('able in ')}${deleted('thir')}${deleted('ty')}${run('sixty')}
<mc:Choice>${box}</mc:Choice><mc:Fallback>${box}</mc:Fallback><w:instrText>PAGE</w:instrText>${run(' days')}</w:p>`,
      'word/comments.xml': p('R&amp;D'),
      'word/footer1.xml': iconv.encode(p('footer'), 'utf-16'),
      'word/footnotes.xml': p('note'),
      'word/header1.xml': p('header'),
      'word/embeddings/a.docx': sampleDocument('docx', 'embedded'),
    });
    expect(await extract(bytes)).toEqual(
      whole('payable in sixty days\nthirty\nbox\nR&D\nfooter\nnote\nheader\nembedded'),
    );
  });

  it('reads the names, strings and numbers of an XLSX', async () => {
    const bytes = office({
      'xl/workbook.xml': '<x:sheet name="Budget"/>',
      'xl/sharedStrings.xml': '<si><t/></si><si><r><t>sha</t></r><r><t>red_x0021_</t></r><rPh><t>no</t></rPh></si>',
      'xl/worksheets/sheet1.xml': `<row><c t="s"><v>1</v></c><c/><c t="inlineStr"><is><t>inline</t></is></c></row>
<row><c><f>A1</f><v>19.989999999999998</v></c><c t="str"><v>007.0</v></c><c t="b"><v>1</v></c></row>`,
    });
    expect(await extract(bytes)).toEqual(whole('Budget\nshared!\tinline\n19.99\t007.0\tTRUE'));
  });

  it('reads the slides and notes of a PPTX', async () => {
    const bytes = office({
      'ppt/presentation.xml': '<p:presentation/>',
      'ppt/notesSlides/notesSlide1.xml': p('notes'),
      'ppt/slides/slide10.xml': p('ten'),
      'ppt/slides/slide2.xml': p('two'),
      'ppt/slideMasters/slideMaster1.xml': p('Click to edit'),
    });
    expect(await extract(bytes)).toEqual(whole('two\nten\nnotes'));
  });

  it('reads the text, tables and slides of OpenDocument', async () => {
    const bytes = openDocument({
      'content.xml': `<text:p>one<text:note><text:p>note</text:p></text:note><text:s/>two</text:p>
<table:table table:name="Sheet"><table:table-cell><text:p>cell</text:p></table:table-cell></table:table>
<draw:page><draw:frame><text:p>slide</text:p></draw:frame></draw:page>`,
      'styles.xml': '<style:header><text:p>header</text:p></style:header>',
    });
    expect(await extract(bytes)).toEqual(whole('one two\nSheet\ncell\nnote\nslide\nheader'));
  });

  it('tells encrypted files from old and from truncated ones', async () => {
    expect(await extract(ole('EncryptedPackage'))).toEqual(refused('encrypted'));
    expect(await extract(ole('WordDocument'))).toEqual(refused('unsupported'));
    const manifest = { 'META-INF/manifest.xml': '<manifest:encryption-data/>', 'content.xml': 'noise' };
    expect(await extract(openDocument(manifest))).toEqual(refused('encrypted'));
    expect(await extract(sampleDocument('docx', 'a').subarray(0, -30))).toEqual(refused('failed'));
  });
});

describe('text', () => {
  const RUSSIAN = 'Добрый день! Направляем вам счёт на оплату по договору поставки.\n';
  const JAPANESE = 'お世話になっております。先月の請求書を送付いたしますので、ご確認ください。\n';
  it.each([
    ...['utf-8', 'utf-16le', 'utf-16be', 'utf-32le', 'utf-32be'].map((name) => [name, JAPANESE, true]),
    ...['utf-16le', 'utf-16be'].flatMap((name) => ['plain words', RUSSIAN, JAPANESE].map((text) => [name, text])),
    ...['windows-1251', 'koi8-r'].map((name) => [name, RUSSIAN]),
    ...['shift_jis', 'euc-jp'].map((name) => [name, JAPANESE]),
    ['windows-1252', 'Très bien, señor Müller: 5 €'],
    ['windows-1252', 'café'],
    ['windows-1250', 'Dzień dobry, przesyłamy fakturę za usługi świadczone w poprzednim miesiącu. Prosimy o płatność.'],
    ['windows-1253', 'Καλημέρα σας, σας στέλνουμε το τιμολόγιο για τις υπηρεσίες του προηγούμενου μήνα.'],
    ['gbk', '您好，我们已经收到了上个月的发票，请在这个星期之内确认付款的时间。'],
    ['big5', '您好，我們已經收到了上個月的發票，請在這個星期之內確認付款的時間。'],
    ['euc-kr', '안녕하세요. 지난달에 요청하신 계산서를 보내드리니 확인하여 주시기 바랍니다.'],
  ])('decodes %s: %j', async (encoding, text, addBOM = false) => {
    expect(await extract(iconv.encode(text, encoding, { addBOM }))).toEqual(whole(text));
  });

  it('decodes ISO-2022-JP, UTF-8 that was cut, and ASCII with a NUL', async () => {
    expect(await extract('\x1b$BF|K\\\x1b(B')).toEqual(whole('日本'));
    expect(await extract(Buffer.from('日本語の本文').subarray(0, -1))).toEqual(whole('日本語の本\ufffd'));
    expect(await extract('hello, world\0')).toEqual(whole('hello, world'));
  });

  it('reads HTML in the encoding that it declares, without scripts and styles', async () => {
    const html = `<!-- saved --><html><meta charset="koi8-r"><style>p{}</style><script>x<y</script>
<p><b>д</b>а &amp; <i>no</i></p><table><tr><td>a<td>b</table>`;
    expect(await extract(iconv.encode(html, 'koi8-r'))).toEqual(whole('да & no\na\tb'));
  });
});

describe('zip', () => {
  const lock = (bytes, name) => withField(bytes, name, 8, [1, 0]);

  it('reads names and documents, and is whole without its pictures', async () => {
    const picture = Buffer.from('ffd8ffe0', 'hex');
    const bytes = await zip({ 'xx/é.jpg': picture, 'b.bin': sampleDocument('docx', 'two'), c: pdf(show('three')) });
    const climbing = withField(bytes, 'xx/é.jpg', 46, [46, 46]);
    expect(await extract(climbing, { maxZipDepth: 1 })).toEqual(whole('../é.jpg\nb.bin\ntwo\nc\nthree'));
  });

  it('loses only a broken, old or encrypted entry, and says so', async () => {
    for (const bad of ['%PDF-1.4 broken', ole('WordDocument')])
      expect(await extract(zip({ bad, good: 'text' }))).toEqual(cut('bad\ngood\ntext'));
    const bytes = await zip({ locked: 'secret', good: 'text' });
    expect(await extract(lock(bytes, 'locked'))).toEqual(cut('locked\ngood\ntext'));
    expect(await extract(lock(lock(bytes, 'locked'), 'good'))).toEqual(refused('encrypted'));
  });

  it('passes over an entry that inflates a thousandfold, whatever size it declares', async () => {
    const bytes = await zip({ bomb: Buffer.alloc(40 * MIB, 'a'), good: 'text' });
    expect(bytes.length).toBeLessThan((40 * MIB) / 1000);
    expect(await extract(bytes)).toEqual(cut('bomb\ngood\ntext'));
    expect(await extract(withField(bytes, 'bomb', 24, [9, 0, 0, 0]))).toEqual(cut('bomb\ngood\ntext'));
  });

  it('stops in a DOCX that inflates a thousandfold', async () => {
    const padding = ' '.repeat(40 * MIB);
    const bytes = office({ 'word/document.xml': `<w:t>start</w:t>${padding}<w:t>end</w:t>` });
    expect(await extract(bytes)).toEqual(cut('start'));
  });
});
