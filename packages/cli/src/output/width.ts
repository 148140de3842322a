import stringWidth from 'string-width';
import { type Line, type Span, spansOf } from './line.js';

let segmenter: Intl.Segmenter | undefined;

/** The spans of a line with tabs as spaces, since the width of a tab depends on where it stands. */
export function measurable(line: Line): Span[] {
  return spansOf(line).map((span) => ({ ...span, text: span.text.replaceAll('\t', ' ') }));
}

/** In terminal columns. */
export function widthOf(line: Line): number {
  return measurable(line).reduce((sum, { text }) => sum + stringWidth(text), 0);
}

/** Cuts a line to a width between whole characters, and marks the cut. With `side` `start`, the end is kept. */
export function cut(line: Line, width: number, side: 'start' | 'end' = 'end'): Span[] {
  const spans = measurable(line);
  if (widthOf(spans) <= width) return spans;
  if (width < 1) return [];
  const inOrder = <T>(items: T[]): T[] => (side === 'end' ? items : items.toReversed());
  segmenter ??= new Intl.Segmenter();
  const kept: Span[] = [];
  let room = width - 1;
  for (const span of inOrder(spans)) {
    const characters: string[] = [];
    // No screen needs more, and a subject may run to megabytes.
    const near = side === 'end' ? span.text.slice(0, width * 32) : span.text.slice(-width * 32);
    for (const { segment } of inOrder([...segmenter.segment(near)])) {
      room -= stringWidth(segment);
      if (room < 0) break;
      characters.push(segment);
    }
    kept.push({ ...span, text: inOrder(characters).join('') });
    if (room < 0) break;
  }
  return inOrder([...kept, { text: '…' }]);
}
