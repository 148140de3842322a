import { describe, expect, it } from 'vitest';
import { interpret } from './interpret.js';
import { input } from './testing/input.js';

const of = (status, body) =>
  interpret({ status, body: typeof body === 'string' ? body : JSON.stringify(body) }, input(''));
const BROKEN = 'org.apache.tika.exception.TikaException: /tmp/secret: no EncryptedDocumentException\n\tat x';
const LOCKED = 'java.io.IOException\nCaused by: org.apache.tika.exception.EncryptedDocumentException: secret';
const refused = (state) => ({ state, reason: expect.not.stringMatching(/secret|Exception/) });

describe.each([
  [
    3,
    'X-TIKA:content',
    'X-TIKA:Parsed-By',
    (name) => `X-TIKA:EXCEPTION:${name.replaceAll('-', '_')}`,
    'pdf:charsPerPage',
  ],
  [4, 'tk:content', 'tk:parsed-by', (name) => `tk:exception:${name}`, 'pdf:chars-per-page'],
])('a 200 of Tika %i', (_, text, parsers, exception, chars) => {
  const failure = exception('container-exception');
  const image = { 'Content-Type': 'image/png' };
  it.each([
    ['embedded files', [{ [text]: '\na\n' }, {}, { [text]: 'b' }], { state: 'extracted', text: 'a\n\nb' }],
    ['no text', [{}], { state: 'extracted', text: '' }],
    ['a failure', [{ [failure]: BROKEN }], refused('failed')],
    ['a failure after some text', [{ [failure]: BROKEN, [text]: 'a' }], { state: 'cut', text: 'a' }],
    ['a failure inside', [{ [text]: 'a' }, { [exception('embedded-exception')]: LOCKED }], { state: 'cut', text: 'a' }],
    ['the write limit', [{ [text]: 'a', [exception('write-limit-reached')]: 'true' }], { state: 'cut', text: 'a' }],
    ['a password', [{ [failure]: LOCKED }], refused('encrypted')],
    ['no parser', [{ [parsers]: 'org.apache.tika.parser.EmptyParser' }], refused('unsupported')],
    ['an image without OCR', [{ ...image, [parsers]: ['ImageParser'] }], refused('unsupported')],
    ['a blank image', [{ ...image, [parsers]: ['ocr.TesseractOCRParser'] }], { state: 'extracted', text: '' }],
    ['a titled scan without OCR', [{ [chars]: ['0', '0'], [text]: 'a', 'dc:title': 'a' }], refused('unsupported')],
  ])('with %s', (_, parts, expected) => expect(of(200, parts)).toEqual(expected));
});

it("calls the text before Tika 4's deadline cut", () => {
  const parts = [{ 'tk:content': 'a', 'tk:exception:task-deadline-reached': 'true' }];
  expect(of(200, parts)).toEqual({ state: 'cut', text: 'a' });
});

it.each([
  [204, '', { state: 'extracted', text: '' }],
  [413, 'secret', refused('too_large')],
  [415, '', refused('unsupported')],
  [422, LOCKED, refused('encrypted')],
  [422, BROKEN, refused('failed')],
  [500, BROKEN, refused('failed')],
  ...['TIMEOUT', 'OOM', 'UNSPECIFIED_CRASH'].map((status) => [503, { status, message: 'secret' }, refused('failed')]),
])('blames the file for %i %j', (status, body, expected) => expect(of(status, body)).toEqual(expected));

it.each([
  ...[302, 400, 401, 404, 429, 502, 503, 504].map((status) => [status, '']),
  ...['<html>', {}, [], [null]].map((body) => [200, body]),
])('does not blame the file for %i %j', (status, body) => expect(of(status, body)).toBeUndefined());
