import { neutralise } from './neutralise.js';

const STYLES = { bold: '1', dim: '2', match: '1;33', good: '32', warning: '33', bad: '31' };

export type Style = keyof typeof STYLES;

export interface Span {
  text: string;
  style?: Style;
}

/** Styles stay apart from the text until it is written, so no string is ever trusted to hold escape codes. */
export type Line = string | Span | Line[];

export function styled(style: Style, text: string): Span {
  return { text, style };
}

/** The parts of a line, neutralised. */
export function spansOf(line: Line): Span[] {
  if (Array.isArray(line)) return line.flatMap(spansOf);
  return [typeof line === 'string' ? { text: neutralise(line) } : { ...line, text: neutralise(line.text) }];
}

export function render(line: Line, hasColour: boolean): string {
  return spansOf(line)
    .map(({ text, style }) => (hasColour && style && text ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text))
    .join('');
}
