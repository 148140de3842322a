/** Thrown when the text has reached its limit, to stop every reader at once. */
export class Full extends Error {}

/** Gathers text as UTF-8, since millions of small strings would take many times the memory. */
export class Collector {
  /** How many pieces were more than white space. */
  pieces = 0;
  readonly #maxBytes: number;
  #bytes = Buffer.alloc(0);
  #length = 0;
  #separator = '';

  constructor(maxBytes: number) {
    this.#maxBytes = maxBytes;
  }

  get room(): number {
    return this.#maxBytes - this.#length;
  }

  add(piece: string): void {
    if (piece === '') return;
    const text = this.#length > 0 ? this.#separator + piece : piece;
    this.#separator = '';
    if (/\S/.test(piece)) this.pieces++;
    const needed = this.#length + Buffer.byteLength(text);
    if (needed > this.#bytes.length && this.#bytes.length < this.#maxBytes) {
      const size = Math.min(this.#maxBytes, Math.max(needed, this.#bytes.length * 2));
      this.#bytes = Buffer.concat([this.#bytes], size);
    }
    // This writes no part of a character.
    this.#length += this.#bytes.write(text, this.#length);
    if (needed > this.#maxBytes) throw new Full();
  }

  /** Of several in a row one is kept, by preference a line break. */
  separate(separator: '\n' | '\t' | ' '): void {
    if (this.#separator === '' || separator === '\n') this.#separator = separator;
  }

  /** Adds a text on lines of its own. */
  addBlock(text: string): void {
    this.separate('\n');
    this.add(text);
    this.separate('\n');
  }

  toString(): string {
    return this.#bytes.toString('utf8', 0, this.#length).replaceAll('\0', '');
  }
}
