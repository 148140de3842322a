import { type Line, styled } from './line.js';
import { cut, measurable, widthOf } from './width.js';

export interface Column {
  title: string;
  /** Never cut, because it is to be copied. */
  isFixed?: boolean;
  maxWidth?: number;
}

const GAP = 2;
const MIN_WIDTH = 4;
/** Without a width nothing is cut, and one long cell should not pad every row. */
const MAX_PADDED_WIDTH = 60;

/** A heading, then exactly one line a row. Given a width, the widest columns are cut until the table fits. */
export function table(columns: Column[], rows: Line[][], width: number | undefined): Line[] {
  const all = [columns.map(({ title }): Line => styled('bold', title)), ...rows];
  const widths = columns.map(({ isFixed, maxWidth }, i) => {
    const widest = all.reduce((max, row) => Math.max(max, widthOf(row[i] ?? '')), 0);
    return isFixed ? widest : Math.min(widest, maxWidth ?? width ?? MAX_PADDED_WIDTH);
  });
  if (width !== undefined) shrink(columns, widths, width);
  return all.map((row) => {
    const last = row.findLastIndex((cell) => widthOf(cell) > 0);
    return widths.slice(0, last + 1).map((columnWidth, i) => {
      const cell = width === undefined ? measurable(row[i] ?? '') : cut(row[i] ?? '', columnWidth);
      return i === last ? cell : [cell, ' '.repeat(Math.max(0, columnWidth - widthOf(cell)) + GAP)];
    });
  });
}

function shrink(columns: Column[], widths: number[], width: number): void {
  for (let excess = widths.reduce((sum, own) => sum + own + GAP, -GAP) - width; excess > 0; excess--) {
    const flexible = widths.map((own, i) => (columns[i]?.isFixed ? 0 : own));
    const widest = Math.max(...flexible);
    if (widest <= MIN_WIDTH) return;
    widths[flexible.indexOf(widest)] = widest - 1;
  }
}

/** Labels with their values beside them. Those without a value are left out, and none is cut. */
export function fields(pairs: [label: string, value: Line | null][]): Line[] {
  const shown = pairs.flatMap(([label, value]) => (value ? { label, value } : []));
  const width = Math.max(...shown.map(({ label }) => label.length)) + GAP;
  return shown.map(({ label, value }) => [styled('bold', label.padEnd(width)), value]);
}
