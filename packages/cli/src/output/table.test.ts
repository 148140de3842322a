import type { Hit } from '@mailkeep/core';
import stringWidth from 'string-width';
import { expect, it } from 'vitest';
import { hitTable } from '../search/hit-table.js';
import { type Line, render } from './line.js';
import { table } from './table.js';
import { cut } from './width.js';

const plain = (lines: Line[]): string[] => lines.map((line) => render(line, false));
const columns = [{ title: 'ID', isFixed: true }, { title: 'NAME' }, { title: 'NOTE' }];

it('aligns by display width, with one line a row', () => {
  const rows = [
    ['1', '会議', 'a\nb'],
    ['2', '🎉', 'c\td'],
  ];
  expect(plain(table(columns, rows, 80))).toEqual(['ID  NAME  NOTE', '1   会議  a b', '2   🎉    c d']);
});

it('cuts the widest column, but not a fixed one, and nothing without a width', () => {
  const rows = [['0123456789', 'Ada', 'x'.repeat(200)]];
  expect(plain(table(columns, rows, 24))[1]).toBe('0123456789  Ada   xxxxx…');
  expect(plain(table(columns, rows, undefined))[1]).toBe(`0123456789  Ada   ${'x'.repeat(200)}`);
});

it('cuts between whole characters', () => {
  expect(plain([cut('会議会議', 6), cut('👨‍👩‍👧👨‍👩‍👧👨‍👩‍👧', 4), cut('abcdef', 3, 'start')])).toEqual([
    '会議…',
    '👨‍👩‍👧…',
    '…ef',
  ]);
});

it.each([56, 64, 80, 119, 120, 160])('fits hits in %i columns, with the id and the match in sight', (width) => {
  const hit = {
    id: '01900000-0000-7000-8000-000000000000',
    sentAt: '2024-01-01T10:00:00.000Z',
    senderName: '山田太郎'.repeat(9),
    senderEmail: 'yamada@example.jp',
    subject: '🎉 議事録 '.repeat(30),
    snippet: { text: `${'会'.repeat(50)}needle${'議'.repeat(99)}`, matches: [{ start: 50, end: 56 }] },
    copies: ['a', 'b'],
  } as Hit;
  const lines = plain(hitTable([hit], width));
  expect(lines.filter((line) => stringWidth(line) > width)).toEqual([]);
  expect(lines.join('\n')).toMatch(new RegExp(`${hit.id}.*山田.*\\(\\+2 copies\\) 🎉.*needle`, 's'));
});
