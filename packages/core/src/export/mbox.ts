import type { Outlet, Target } from './target.js';

const LF = 0x0a;
const QUOTE = Buffer.from('>');
const FROM = 'From ';
/** Smaller pieces are gathered, so that a small message is one write. */
const WRITE_BYTES = 1024 * 1024;

/** mboxrd (RFC 4155 appendix A). The sender `mboxrd@z` is the customary mark of that dialect. */
export function mboxTarget(file: Outlet, manifestPath?: string): Target {
  let offset = 0;
  const write = async (pieces: Buffer[]): Promise<void> => {
    const bytes = Buffer.concat(pieces.splice(0));
    await file.write(bytes);
    offset += bytes.length;
  };
  return {
    manifestPath,
    async add({ sentAt }, original) {
      const start = offset;
      const pending: Buffer[] = [Buffer.from(`From mboxrd@z ${asctime(sentAt)}\n`)];
      const quoter = new Quoter();
      let lastByte = LF;
      for await (const chunk of original) {
        lastByte = chunk.at(-1) ?? lastByte;
        for (const piece of quoter.take(chunk)) pending.push(piece);
        if (chunk.length >= WRITE_BYTES || pending.length > 64) await write(pending);
      }
      // The format cannot hold a last line without a line feed, so the manifest notes the one that is added.
      const addedLineFeed = lastByte !== LF;
      await write([...pending, quoter.rest, Buffer.from(addedLineFeed ? '\n\n' : '\n')]);
      return { offset: start, addedLineFeed };
    },
    finish: () => file.end(),
    discard: () => file.discard(),
  };
}

/** Gives one more `>` to each line that begins with any number of `>` and then `From `, wherever the chunks are cut. */
export class Quoter {
  /** The last bytes, which may be the start of a `From `. */
  rest: Buffer = Buffer.alloc(0);
  /** The line so far has nothing but `>`. */
  #isInPrefix = true;

  *take(chunk: Buffer): Generator<Buffer> {
    const bytes = this.rest.length > 0 ? Buffer.concat([this.rest, chunk]) : chunk;
    const isInPrefix = (position: number): boolean => {
      let start = position;
      while (bytes[start - 1] === QUOTE[0]) start--;
      return start === 0 ? this.#isInPrefix : bytes[start - 1] === LF;
    };
    let done = 0;
    for (let at = bytes.indexOf(FROM); at >= 0; at = bytes.indexOf(FROM, at + FROM.length)) {
      if (!isInPrefix(at)) continue;
      yield bytes.subarray(done, at);
      yield QUOTE;
      done = at;
    }
    const end = Math.max(0, bytes.length - FROM.length + 1);
    yield bytes.subarray(done, end);
    this.#isInPrefix = isInPrefix(end);
    this.rest = bytes.subarray(end);
  }
}

function asctime(time: number): string {
  const [weekday = '', day = '', month, year, clock] = new Date(time).toUTCString().split(' ');
  return `${weekday.slice(0, 3)} ${month} ${day.replace(/^0/, ' ')} ${clock} ${year}`;
}
