import iconv from 'iconv-lite';

/** Collects text up to a length. Bytes wait to be decoded together, since a character may take several. */
export class Output {
  isCut = false;
  readonly #maxLength: number;
  #text = '';
  #pieces: string[] = [];
  #length = 0;
  #pending = Buffer.alloc(256);
  #pendingLength = 0;
  #isAscii = true;
  #encoding = '';

  constructor(maxLength: number) {
    this.#maxLength = maxLength;
  }

  byte(value: number, encoding: string): void {
    if (this.isCut) return;
    if (encoding !== this.#encoding) this.#flush();
    this.#encoding = encoding;
    if (this.#pendingLength === this.#pending.length)
      this.#pending = Buffer.concat([this.#pending], this.#pendingLength * 2);
    this.#pending[this.#pendingLength++] = value;
    this.#isAscii &&= value < 0x80;
    // No character takes more than four bytes, so by now the limit is passed.
    if (this.#pendingLength > (this.#maxLength - this.#length + 1) * 4) this.#flush();
  }

  write(text: string): void {
    this.#flush();
    this.#append(text);
  }

  finish(): string {
    this.#flush();
    const text = this.#text + this.#pieces.join('');
    return (this.isCut ? text.slice(0, this.#maxLength).replace(/[\ud800-\udbff]$/, '') : text)
      .replaceAll('\0', '')
      .toWellFormed();
  }

  #flush(): void {
    const length = this.#pendingLength;
    if (length === 0) return;
    const pending = this.#pending;
    this.#append(
      this.#isAscii ? pending.toString('latin1', 0, length) : iconv.decode(pending.subarray(0, length), this.#encoding),
    );
    this.#pendingLength = 0;
    this.#isAscii = true;
  }

  #append(text: string): void {
    if (this.isCut) return;
    this.#length += text.length;
    this.isCut = this.#length > this.#maxLength;
    // Appending each piece would keep a node in memory for every character of a text written with `\u`.
    if (this.#pieces.push(text) === 4096) this.#text += this.#pieces.splice(0).join('');
  }
}
