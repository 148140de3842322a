import type { Pace } from '../pace.js';
import { isSeparator, LOOK_AHEAD, LOOK_BEHIND, type MboxStyle, readSeparator, type Separator } from './separator.js';

/** The stretch of an mbox from one separator to the next. Positions count characters from the start of the file. */
export interface Piece {
  separator: Separator;
  start: number;
  /** Where the separator line ends. */
  contentAt: number;
  end: number;
  /** The bytes from `start` to `end`. Dropped once they cannot be a message within the limit. */
  parts?: Buffer[];
  /** The last few characters. */
  tail: string;
  /** For each line like `>>From `: where its last `>` is, and how many it has. */
  quotes: { at: number; depth: number }[];
  hasUnquotedFrom: boolean;
  isLast: boolean;
}

export interface ScanOptions {
  style: MboxStyle;
  /** The byte at which the chunks begin: 0, or the start of a later separator. */
  startAt: number;
  maxMessageBytes: number;
  firstCutMustBeClear: boolean;
  pace: Pace;
}

/** A finished piece, or `undefined` after judging a line: a body full of them must not hold up the event loop. */
type Step = Piece | undefined;

/** Cuts chunks into pieces. The result does not depend on where the chunks end. */
class Scanner {
  readonly #options: ScanOptions;
  /** What is not yet scanned, after a little of what is. */
  #window: Buffer = Buffer.alloc(0);
  #windowAt: number;
  #text = '';
  /** The quote depth at the start of the window. */
  #carriedDepth = -1;
  /** Everything before this position belongs to a piece. */
  #scanned: number;
  #piece?: Piece;

  constructor(options: ScanOptions) {
    this.#options = options;
    this.#windowAt = options.startAt / options.style.encoding.width;
    this.#scanned = this.#windowAt;
  }

  /** The pieces that this chunk completes. */
  *push(chunk: Buffer): Generator<Step> {
    this.#window = Buffer.concat([this.#window, chunk]);
    this.#text = this.#options.style.encoding.decode(this.#window);
    const limit = this.#text.length - LOOK_AHEAD;
    if (this.#windowAt + limit <= Math.max(this.#scanned, this.#options.style.firstAt)) return;
    yield* this.#scanTo(limit);

    const dropped = Math.max(0, limit - LOOK_BEHIND);
    this.#carriedDepth = this.#quoteDepth(dropped);
    this.#window = this.#window.subarray(dropped * this.#options.style.encoding.width);
    this.#text = this.#text.slice(dropped);
    this.#windowAt += dropped;
  }

  /** The remaining pieces. */
  *end(): Generator<Step> {
    if (this.#text === '') return;
    // UTF-16 may end in half a character, which is kept too.
    yield* this.#scanTo(this.#window.length / this.#options.style.encoding.width);
    if (this.#piece) yield { ...this.#piece, isLast: true };
  }

  *#scanTo(limit: number): Generator<Step> {
    const { style, startAt, firstCutMustBeClear } = this.#options;
    const text = this.#text;
    if (!this.#piece) {
      const at = startAt === 0 ? style.firstAt : Math.max(0, text.indexOf('From '));
      this.#piece = this.#begin(readSeparator(text.slice(at, at + LOOK_AHEAD), style.newline), at);
    }
    let at = text.indexOf('From ', this.#scanned - this.#windowAt);
    // Files that were joined have kept their byte-order marks, each of which belongs to the separator after it.
    const mark = style.encoding.width === 1 ? '\xef\xbb\xbf' : '\ufeff';
    for (; at !== -1; at = text.indexOf('From ', at + 1)) {
      const lineAt = text.endsWith(style.newline + mark, at) ? at - mark.length : at;
      if (lineAt >= limit) break;
      const piece: Piece = this.#piece;
      const depth = this.#windowAt + at < piece.contentAt ? -1 : this.#quoteDepth(lineAt);
      if (depth > 0 && piece.parts) piece.quotes.push({ at: this.#windowAt + at - 1, depth });
      if (depth !== 0) continue;

      const ahead = text.slice(at, at + LOOK_AHEAD);
      const line = readSeparator(ahead, style.newline);
      const around = { before: text.slice(Math.max(0, lineAt - LOOK_BEHIND), lineAt), after: ahead.slice(line.length) };
      if (isSeparator(line, around, style, firstCutMustBeClear && piece.start === 0)) {
        this.#extend(piece, lineAt);
        this.#piece = this.#begin(line, at);
        yield piece;
      } else {
        piece.hasUnquotedFrom = true;
        yield undefined;
      }
    }
    this.#extend(this.#piece, limit);
  }

  #begin(separator: Separator, at: number): Piece {
    const start = this.#scanned;
    const contentAt = this.#windowAt + at + separator.length;
    const empty = { parts: [], tail: '', quotes: [], hasUnquotedFrom: false, isLast: false };
    return { separator, start, contentAt, end: start, ...empty };
  }

  #extend(piece: Piece, to: number): void {
    const { width } = this.#options.style.encoding;
    piece.parts?.push(this.#window.subarray((this.#scanned - this.#windowAt) * width, to * width));
    piece.tail = this.#text.slice(Math.max(0, to - 3), to);
    this.#scanned = this.#windowAt + to;
    piece.end = this.#scanned;
    const leastLength = piece.end - piece.contentAt - piece.quotes.length - '\r\n'.length;
    if (leastLength * width > this.#options.maxMessageBytes) piece.parts = undefined;
  }

  /** How many `>` lie between the start of the line and `at`; -1 if anything else does. */
  #quoteDepth(at: number): number {
    let from = at;
    while (from > 0 && this.#text[from - 1] === '>') from--;
    if (from > 0) return this.#text[from - 1] === this.#options.style.newline ? at - from : -1;
    return this.#carriedDepth < 0 ? -1 : this.#carriedDepth + at;
  }
}

export async function* scan(chunks: AsyncIterable<Buffer>, options: ScanOptions): AsyncGenerator<Piece> {
  const scanner = new Scanner(options);
  async function* paced(steps: Iterable<Step>): AsyncGenerator<Piece> {
    await options.pace();
    for (const piece of steps) {
      if (piece) yield piece;
      await options.pace();
    }
  }
  try {
    for await (const chunk of chunks) yield* paced(scanner.push(chunk));
  } catch (error) {
    // What was whole before the input broke off is kept; the last piece may not be.
    for await (const piece of paced(scanner.end())) if (!piece.isLast) yield piece;
    throw error;
  }
  yield* paced(scanner.end());
}
