/** Receives the tokens of an RTF file. */
export interface TokenHandler {
  readonly isDone: boolean;
  open(): void;
  close(): void;
  /** A control word, or a control symbol such as `*` or `~`. */
  control(name: string, parameter: number | undefined): void;
  /** A byte of text, whether it stood as itself or was escaped. */
  byte(value: number): void;
}

const [OPEN, CLOSE, BACKSLASH, QUOTE, MINUS, SPACE, CR, LF] = [0x7b, 0x7d, 0x5c, 0x27, 0x2d, 0x20, 0x0d, 0x0a];
const MAX_WORD_LENGTH = 32;

const isLetter = (byte = 0): boolean => (byte | 0x20) >= 0x61 && (byte | 0x20) <= 0x7a;
const isDigit = (byte = 0): boolean => byte >= 0x30 && byte <= 0x39;
const isHex = (byte = 0): boolean => isDigit(byte) || (isLetter(byte) && (byte | 0x20) <= 0x66);

/** One pass, in which every step moves forward. */
export function tokenize(input: Buffer, handler: TokenHandler): void {
  let at = 0;
  while (at < input.length && !handler.isDone) {
    const byte = input[at++] ?? 0;
    if (byte === OPEN) handler.open();
    else if (byte === CLOSE) handler.close();
    else if (byte === BACKSLASH) at = (isLetter(input[at]) ? readWord : readSymbol)(input, at, handler);
    else if (byte !== CR && byte !== LF && byte !== 0) handler.byte(byte);
  }
}

function readWord(input: Buffer, start: number, handler: TokenHandler): number {
  let at = start;
  let name = '';
  for (; isLetter(input[at]); at++) if (name.length < MAX_WORD_LENGTH) name += String.fromCharCode(input[at] ?? 0);
  const sign = input[at] === MINUS && isDigit(input[at + 1]) ? -1 : 1;
  if (sign < 0) at++;
  let parameter: number | undefined;
  for (; isDigit(input[at]); at++) parameter = Math.min((parameter ?? 0) * 10 + (input[at] ?? 0) - 0x30, 2 ** 31 - 1);
  if (input[at] === SPACE) at++;
  handler.control(name, parameter === undefined ? undefined : sign * parameter);
  return name === 'bin' && sign > 0 ? at + (parameter ?? 0) : at;
}

function readSymbol(input: Buffer, at: number, handler: TokenHandler): number {
  const symbol = input[at] ?? 0;
  if (symbol === QUOTE && isHex(input[at + 1]) && isHex(input[at + 2])) {
    handler.byte(Number.parseInt(String.fromCharCode(input[at + 1] ?? 0, input[at + 2] ?? 0), 16));
    return at + 3;
  }
  if (symbol === OPEN || symbol === CLOSE || symbol === BACKSLASH) handler.byte(symbol);
  else handler.control(symbol === CR || symbol === LF ? 'par' : String.fromCharCode(symbol), undefined);
  return at + 1;
}
