import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseQuery } from './parse-query.js';

const parse = (text) => parseQuery(text, { maxQueryLength: 4096, maxQueryDepth: 32 });

function show(query) {
  if (query.op === 'text')
    return `${query.fields.length === 8 ? '' : `${query.fields}:`}${query.terms.join('_')}${query.prefix ? '*' : ''}`;
  if (query.op === 'not') return `-${show(query.of)}`;
  return query.of ? `${query.op}(${query.of.map(show).join(' ')})` : `${query.field} ${query.op} ${query.value}`;
}

it.each([
  ['  ', 'and()'],
  ['a b OR c -d', 'or(and(a b) and(c -d))'],
  ['a AND (b OR c)', 'and(a or(b c))'],
  ['-(a OR b) -"c d" -subject:e', 'and(-or(a b) -c_d -subject:e)'],
  ['pre* "a b"* Subject:"x y"', 'and(pre* a_b* subject:x_y)'],
  ['subject:(a OR body:b)', 'or(subject:a body:b)'],
  ['-(-a)', 'a'],
  [`a ${'-('.repeat(1201)}b`, 'and(a -b)'],
  ['a or b', 'and(a or b)'],
  ['Portland, OR', 'and(portland or)'],
  ['Re: budget - final', 'and(re budget final)'],
  ['Subject: hello', 'and(subject hello)'],
  ['C++ --verbose 10:30', 'and(c verbose 10_30)'],
  ['“a b” „c d“', 'and(a_b c_d)'],
  ['"a b', 'and(a b)'],
  ['5" disk :-) (sad', 'and(5 disk sad)'],
  ['(f(x) OR y)', 'or(f_x y)'],
  ['!!!', 'or()'],
  ['-!!! ()', 'or()'],
  ['a from:"?"', 'and(a or())'],
  ['folder:"A \\"b\\"/c*" mailbox:Pat@X', 'and(folders eq A "b"/c* userEmail eq pat@x)'],
  ['msgid:a@b msgid:<c@d>', 'and(messageIdHeader eq <a@b> messageIdHeader eq <c@d>)'],
  ['after:1970-01-02 before:1970/1/3', 'and(sentAt gte 86400000 sentAt lt 172800000)'],
  ['larger:1.5K smaller:5MB has:attachment', 'and(sizeBytes gt 1536 sizeBytes lt 5242880 hasAttachments eq true)'],
])('reads %s', (text, expected) => expect(show(parse(text))).toBe(expected));

it.each([
  ['a after:31/13/24', 2, /day such as 2024-01-31, at character 3.*after:31\/13\/24/],
  ['before:2023-02-29', 0, /day/],
  ['x -larger:big', 3, /size/],
  ['has:wings', 0, /has:attachment/],
  ['folder:In*', 0, /exactly/],
  [`${'('.repeat(33)}a${')'.repeat(33)}`, 32, /over 32 deep/],
  ['a'.repeat(4097), 4096, /limit is 4096/],
])('points at the place in wrong query %#', (text, position, message) => {
  expect(() => parse(text)).toThrow(
    expect.objectContaining({ code: 'INVALID_QUERY', position, message: expect.stringMatching(message) }),
  );
});

it('takes any text without a typed operator, and never reads it as the empty query', () => {
  const unit = fc.constantFrom(...'()"“-* \\a:', 'OR', 'AND', 'from:', 'body:', '@', '\0', '\ud800', '.');
  const property = fc.property(fc.string({ unit, maxLength: 25, size: 'max' }), (text) => {
    expect(show(parse(text)) === 'and()').toBe(text.trim() === '');
  });
  fc.assert(property, { seed: 1, numRuns: 5000 });
});
