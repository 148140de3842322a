import { CodePages } from './code-pages.js';
import { Output } from './output.js';
import type { TokenHandler } from './tokenize.js';
import { CHARACTERS, DESTINATIONS, type Destination } from './words.js';

interface Group {
  destination: Destination;
  /** Where the Unicode half of a `\upr` goes. */
  beforeFallback: Destination;
  font: number | undefined;
  /** How many characters after a `\u` repeat it for old readers. */
  repeats: number;
  /** Under `\htmlrtf`, which marks what was not in the HTML: MS-OXRTFEX 2.1.3.1.3. */
  isRtfOnly: boolean;
}

/** Deeper groups share one state, so that memory does not grow with the nesting. */
const MAX_DEPTH = 10_000;

/** Follows the state of each group, and sends its text where it belongs. */
export class Interpreter implements TokenHandler {
  readonly body: Output;
  readonly asides: Output;
  html: Output | undefined;
  readonly #maxLength: number;
  readonly #codePages = new CodePages();
  readonly #outer: Group[] = [];
  #group: Group = { destination: 'body', beforeFallback: 'body', font: undefined, repeats: 1, isRtfOnly: false };
  #depth = 0;
  #hasEnded = false;
  #isStarred = false;
  #toSkip = 0;

  constructor(maxLength: number) {
    this.#maxLength = maxLength;
    this.body = new Output(maxLength);
    this.asides = new Output(maxLength);
  }

  get isDone(): boolean {
    return this.#hasEnded || (this.body.isCut && (this.html?.isCut ?? true));
  }

  open(): void {
    this.#toSkip = 0;
    if (this.#depth++ < MAX_DEPTH) this.#outer.push({ ...this.#group });
  }

  close(): void {
    this.#toSkip = 0;
    this.#isStarred = false;
    if (--this.#depth < MAX_DEPTH) this.#group = this.#outer.pop() ?? this.#group;
    this.#hasEnded = this.#depth <= 0;
  }

  byte(value: number): void {
    if (this.#isSkipped()) return;
    const { destination, font } = this.#group;
    const isMarkup = destination === 'markup';
    const encoding = isMarkup ? this.#codePages.document : this.#codePages.ofFont(font);
    this.#textOutput()?.byte(value, encoding);
    if (!isMarkup && value === 0x3c) this.#htmlOutput()?.write('&lt;');
    else this.#htmlOutput()?.byte(value, encoding);
  }

  control(name: string, parameter: number | undefined): void {
    if (this.#isSkipped()) return;
    const group = this.#group;
    const destination = DESTINATIONS.get(name) ?? (this.#isStarred ? 'skipped' : undefined);
    const character = CHARACTERS.get(name);
    this.#isStarred = name === '*';

    if (name === 'ud' && group.destination === 'fallback') group.destination = group.beforeFallback;
    else if (destination) this.#enter(destination);
    else if (character) this.#write(character);
    else if (name === 'u') {
      this.#write(String.fromCharCode(parameter ?? 0));
      this.#toSkip = group.repeats;
    } else if (name === 'uc') group.repeats = parameter ?? 1;
    else if (name === 'f') group.font = parameter;
    else if (name === 'plain') group.font = undefined;
    else if (name === 'htmlrtf') group.isRtfOnly = parameter !== 0;
    else if (name === 'fromhtml' && parameter !== 0 && this.#depth === 1) this.html ??= new Output(this.#maxLength);
    else if (group.destination === 'fonts') this.#codePages.declareForFont(group.font ?? 0, name, parameter);
    else this.#codePages.declare(name, parameter);
  }

  #isSkipped(): boolean {
    if (this.#toSkip <= 0) return this.#group.destination === 'skipped';
    this.#toSkip--;
    return true;
  }

  #enter(destination: Destination | 'same'): void {
    const group = this.#group;
    if (destination === 'same') return;
    if (destination === 'fallback') group.beforeFallback = group.destination;
    if (destination === 'aside') this.asides.write('\n');
    group.destination = destination;
  }

  #write(character: string): void {
    this.#textOutput()?.write(character);
    const isText = this.#group.destination !== 'markup';
    this.#htmlOutput()?.write(character === '\n' ? '\r\n' : character === '<' && isText ? '&lt;' : character);
  }

  #textOutput(): Output | undefined {
    const { destination } = this.#group;
    return destination === 'body' ? this.body : destination === 'aside' ? this.asides : undefined;
  }

  #htmlOutput(): Output | undefined {
    const { destination, isRtfOnly } = this.#group;
    return destination === 'markup' || (destination === 'body' && !isRtfOnly) ? this.html : undefined;
  }
}
