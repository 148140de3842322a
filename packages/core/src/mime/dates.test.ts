import { expect, it } from 'vitest';
import { parseDate, parseReceived, parseSeparator } from './dates.js';

const iso = (time) => (time === undefined ? undefined : new Date(time).toISOString().replace('.000Z', ''));

it.each([
  ['Mon, 5 Mar 2007 09:10:11 +0200 (EET)', '2007-03-05T07:10:11', 120],
  ['5 Mar 2007 9:10 -0330', '2007-03-05T12:40:00', -210],
  ['Mon, 05 Mar 07 09:10:11 EST', '2007-03-05T14:10:11', -300],
  ['5 Mar 99 09:10:11 GMT', '1999-03-05T09:10:11', 0],
  ['5 Mar 102 09:10:11 -0000', '2002-03-05T09:10:11', 0],
  ['Mon Mar  5 09:10:11 2007', '2007-03-05T09:10:11', null],
  ['Mon Mar 5 09:10:11 PST 2007', '2007-03-05T17:10:11', -480],
  ['Mon Mar 5 09:10:11 +0100 2007', '2007-03-05T08:10:11', 60],
  ['Mon Mar 5 09:10:11 2007 +0100', '2007-03-05T08:10:11', 60],
  ['Mon Mar 05 2007 09:10:11 GMT+0100 (CET)', '2007-03-05T08:10:11', 60],
  ['Monday, March 5, 2007 12:10 AM', '2007-03-05T00:10:00', null],
  ['05-Mar-2007 9:10:11 PM GMT+1', '2007-03-05T20:10:11', 60],
  ['2007-03-05T09:10:11.123+05:30', '2007-03-05T03:40:11', 330],
  ['2007/03/05 09:10:11', '2007-03-05T09:10:11', null],
  ['05.03.2007 09:10', '2007-03-05T09:10:00', null],
  ['3/25/2007 09:10', '2007-03-25T09:10:00', null],
  ['mar., 12 jun. 2007 09:10:11 +0200', '2007-06-12T07:10:11', 120],
  ['Tue, 12 Jun 09.10.11 2007', '2007-06-12T09:10:11', null],
  ['Tue, 12 Jun 2007 09.10.11 +0200', '2007-06-12T07:10:11', 120],
  ['12 Jun 2007 09:10:11 EST -0400', '2007-06-12T13:10:11', -240],
  ['5 Mar 2007', '2007-03-05T00:00:00', null],
  ['5 Mar 2007 09:10:11 XYZ', '2007-03-05T09:10:11', null],
])('reads %s', (text, time, offset) => {
  const date = parseDate(text);
  expect([iso(date?.time), date?.offset]).toEqual([time, offset]);
});

it.each([
  '',
  'yesterday',
  'mar, 5 giu 2007 09:10:11 +0200',
  'foo 1',
  '12',
  '09:10:11',
  'Mar 5 09:10:11',
  '31 Feb 2007 09:10',
  '5 Mar 2007 25:00',
  '03/05/2007 09:10',
])('invents no date for "%s"', (text) => expect(parseDate(text)).toBeUndefined());

it('finds the time of a Received header and of a From line', () => {
  expect(iso(parseReceived('from a (b; 1.2.3.4) by c; Mon, 5 Mar 2007 09:10:11 +0100'))).toBe('2007-03-05T08:10:11');
  expect(iso(parseReceived('by c id 5 Mon, 5 Mar 2007 09:10:11 +0100'))).toBe('2007-03-05T08:10:11');
  expect(parseReceived('from mar.example.com (10.1.2.3) by c; id 12')).toBeUndefined();
  expect(iso(parseSeparator('From jan12@example.com Mon Mar  5 09:10:11 2007'))).toBe('2007-03-05T09:10:11');
});
