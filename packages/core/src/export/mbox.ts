import type { Outlet, Target } from './target.js';

const LF = 0x0a;
const QUOTE = Buffer.from('>');

/** mboxrd (RFC 4155 appendix A). The sender `mboxrd@z` is the customary mark of that dialect. */
export function mboxTarget(file: Outlet, manifestPath?: string): Target {
  let offset = 0;
  return {
    manifestPath,
    async add({ sentAt }, original) {
      // The format cannot hold a last line without a line feed, so the manifest notes the one that is added.
      const addedLineFeed = original.length > 0 && original.at(-1) !== LF;
      const separator = Buffer.from(`From mboxrd@z ${asctime(sentAt)}\n`);
      const pieces = [separator, ...quoted(original), Buffer.from(addedLineFeed ? '\n\n' : '\n')];
      const place = { offset, addedLineFeed };
      // A large message is written without another copy of it.
      for (const piece of pieces.length > 64 || original.length < 1 << 20 ? [Buffer.concat(pieces)] : pieces) {
        await file.write(piece);
        offset += piece.length;
      }
      return place;
    },
    finish: () => file.end(),
    discard: () => file.discard(),
  };
}

/** Puts one more `>` before each line that begins with any number of `>` and then `From `. */
function* quoted(original: Buffer): Generator<Buffer> {
  let done = 0;
  for (let at = original.indexOf('From '); at >= 0; at = original.indexOf('From ', at + 5)) {
    let start = at;
    while (original[start - 1] === QUOTE[0]) start--;
    if (start > 0 && original[start - 1] !== LF) continue;
    yield original.subarray(done, start);
    yield QUOTE;
    done = start;
  }
  yield original.subarray(done);
}

function asctime(time: number): string {
  const [weekday = '', day = '', month, year, clock] = new Date(time).toUTCString().split(' ');
  return `${weekday.slice(0, 3)} ${month} ${day.replace(/^0/, ' ')} ${clock} ${year}`;
}
