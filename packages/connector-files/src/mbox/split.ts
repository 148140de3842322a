import { byteLength } from '../bytes/content.js';
import { type Range, select } from '../bytes/select.js';
import { fieldValue, headerBlock } from '../formats/headers.js';
import type { Dialect } from '../settings.js';
import { type Piece, type ScanOptions, scan } from './scanner.js';
import { blankLineLength, type MboxStyle } from './separator.js';

/** Most header blocks end within the first of these many bytes. */
const HEADER_BYTES = [8 * 1024, 1024 * 1024];

/** One message of an mbox: one piece, or several where Content-Length shows that a separator was body text. */
export interface MboxMessage {
  first: Piece;
  last: Piece;
  header: string;
  /** Everything from the start of `first` to the end of `last`; nothing if that is too large. */
  stored?: Buffer[];
  /** The message proper: without separator, blank line and quoting. */
  original?: Buffer[];
}

interface SplitOptions extends ScanOptions {
  dialect: Dialect;
}

export async function* splitMbox(chunks: AsyncIterable<Buffer>, options: SplitOptions): AsyncGenerator<MboxMessage> {
  const source = scan(chunks, options);
  // Pieces read ahead to see whether a Content-Length is right, by their start and by their end.
  const ahead = new Map<number, Piece>();
  const byEnd = new Map<number, Piece>();
  let readTo = 0;
  let failure: { error: unknown } | undefined;

  const readAhead = async (): Promise<boolean> => {
    const next = await source.next().catch((error: unknown) => {
      failure = { error };
    });
    if (!next || next.done) return false;
    readTo = next.value.end;
    ahead.set(next.value.start, next.value);
    byEnd.set(readTo, next.value);
    return true;
  };

  /** Where the next message starts, if a body that ends at `end` is followed by one line end at most. */
  const boundaryAfter = async (end: number): Promise<number | undefined> => {
    while (readTo < end && (await readAhead()));
    const gap = ['', options.style.newline, '\r\n'].find((text) => byEnd.get(end + text.length)?.tail.endsWith(text));
    return gap === undefined ? undefined : end + gap.length;
  };

  try {
    let at = options.startAt / options.style.encoding.width;
    while (ahead.has(at) || (await readAhead())) {
      const first = ahead.get(at) as Piece;
      const { header, bodyAt } = headerOf(first, options.style);
      const declaredEnd = bodyAt === undefined ? undefined : declaredEndOf(first, header, bodyAt, options);
      const boundary = declaredEnd === undefined ? undefined : await boundaryAfter(declaredEnd);
      const pieces: Piece[] = [];
      for (let piece = ahead.get(at); piece && at < (boundary ?? first.end); piece = ahead.get(at)) {
        ahead.delete(at);
        byEnd.delete(piece.end);
        pieces.push(piece);
        at = piece.end;
      }
      const last = pieces.at(-1) ?? first;
      const exactEnd = boundary === undefined ? undefined : declaredEnd;
      yield { first, last, header, ...bytesOf(pieces, first, last, exactEnd, options) };
    }
    if (failure) throw failure.error;
  } finally {
    await source.return(undefined);
  }
}

function headerOf(piece: Piece, { encoding }: MboxStyle): ReturnType<typeof headerBlock> {
  const from = (piece.contentAt - piece.start) * encoding.width;
  let block: ReturnType<typeof headerBlock> = { header: '' };
  for (const length of HEADER_BYTES) {
    block = headerBlock(encoding.decode(Buffer.concat(select(piece.parts ?? [], [[from, from + length]]))));
    if (block.bodyAt !== undefined) break;
  }
  return block;
}

function dialectOf(piece: Piece, options: SplitOptions): Dialect {
  return piece.separator.isMboxrd ? 'mboxrd' : options.dialect;
}

function declaredEndOf(piece: Piece, header: string, bodyAt: number, options: SplitOptions): number | undefined {
  if (['mboxo', 'mboxrd'].includes(dialectOf(piece, options))) return undefined;
  const value = fieldValue(header, 'Content-Length') ?? '';
  // Checking a length means holding that much, so one past the limit is not believed.
  const isUsable = /^\d+$/.test(value) && Number(value) * options.style.encoding.width <= options.maxMessageBytes;
  return isUsable ? piece.contentAt + bodyAt + Number(value) : undefined;
}

function bytesOf(
  pieces: Piece[],
  first: Piece,
  last: Piece,
  exactEnd: number | undefined,
  options: SplitOptions,
): Pick<MboxMessage, 'stored' | 'original'> {
  if (pieces.some(({ parts }) => !parts)) return {};
  const { encoding, newline } = options.style;
  let dialect = dialectOf(first, options);
  if (dialect === 'auto' && exactEnd !== undefined) {
    // A writer that quotes leaves no line starting with `From `.
    dialect = pieces.length > 1 || first.hasUnquotedFrom ? 'mboxcl2' : 'mboxcl';
  }
  const maxDepth = { auto: Infinity, mboxrd: Infinity, mboxo: 1, mboxcl: 1, mboxcl2: 0 }[dialect];

  const byteAt = (position: number): number => (position - first.start) * encoding.width;
  const ranges: Range[] = [];
  let from = first.contentAt;
  for (const { at, depth } of pieces.flatMap(({ quotes }) => quotes)) {
    if (depth > maxDepth) continue;
    ranges.push([byteAt(from), byteAt(at)]);
    from = at + 1;
  }
  ranges.push([byteAt(from), byteAt(exactEnd ?? last.end - blankLineLength(last.tail, newline))]);

  const stored = pieces.flatMap(({ parts }) => parts ?? []);
  const withinLimit = (parts: Buffer[]) => (byteLength(parts) <= options.maxMessageBytes ? parts : undefined);
  return { stored: withinLimit(stored), original: withinLimit(select(stored, ranges)) };
}
