import type { Email, Hit, Snippet } from '@mailkeep/core';
import { count, formatTime, senderOf, subjectOf } from '../output/format.js';
import { type Line, styled } from '../output/line.js';
import { type Column, table } from '../output/table.js';
import { cut } from '../output/width.js';

const ID: Column = { title: 'ID', isFixed: true };
const DATE: Column = { title: 'DATE (UTC)', isFixed: true };
const FROM: Column = { title: 'FROM' };
const SUBJECT: Column = { title: 'SUBJECT' };
/** Below this, an id and a date leave too little room for the subject on the same line. */
const WIDE = 120;
/** Below this, they leave none for the sender either. */
const NARROW = 64;
const INDENT = '  ';

type Row = Email & Partial<Pick<Hit, 'snippet' | 'copies' | 'matchedAttachments'>>;

/** Without a width, one whole line a message. With one, what does not fit beside the id goes on lines below it. */
export function hitTable(hits: Row[], width: number | undefined): Line[] {
  const cells = (hit: Row): Line[] => [hit.id, formatTime(hit.sentAt), senderOf(hit), subjectCell(hit)];
  if (width === undefined) {
    const snippet = hits.some((hit) => hit.snippet) ? [{ title: 'SNIPPET' }] : [];
    const rows = hits.map((hit) => [...cells(hit), hit.snippet?.text ?? '']);
    return table([ID, DATE, FROM, SUBJECT, ...snippet], rows, width);
  }
  const from = { ...FROM, maxWidth: width >= WIDE ? Math.floor((width - 56) / 3) : undefined };
  const columns = [ID, DATE, from, SUBJECT].slice(0, width >= WIDE ? 4 : width >= NARROW ? 3 : 2);
  const [heading = '', ...rows] = table(
    columns,
    hits.map((hit) => cells(hit).slice(0, columns.length)),
    width,
  );
  return [
    heading,
    ...hits.flatMap((hit, i) => {
      const below = cells(hit).slice(columns.length);
      if (hit.snippet?.text) below.push(snippetLine(hit.snippet, width));
      return [rows[i] ?? '', ...below.map((line) => cut([INDENT, line], width))];
    }),
  ];
}

/** The mark comes first, where it cannot be cut off. */
function subjectCell(hit: Row): Line {
  const mark = hit.copies?.length ? `(+${count(hit.copies.length, 'copy', 'copies')}) ` : '';
  const names = (hit.matchedAttachments ?? []).map(({ id, filename }) => filename ?? `attachment ${id}`);
  const place = names.length > 0 ? ` [in ${names.join(', ')}]` : '';
  return [styled('warning', mark), styled('bold', subjectOf(hit)), styled('dim', place)];
}

function snippetLine({ text, matches }: Snippet, width: number): Line {
  const lead = styled('dim', text.slice(0, matches[0]?.start));
  if (matches.length === 0) return lead;
  return [
    // Keeps the first match in sight.
    cut(lead, Math.floor((width * 2) / 3), 'start'),
    matches.map(({ start, end }, i) => [
      styled('match', text.slice(start, end)),
      styled('dim', text.slice(end, matches[i + 1]?.start)),
    ]),
  ];
}
