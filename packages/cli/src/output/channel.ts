import { createInterface } from 'node:readline';
import type { Readable, Writable } from 'node:stream';
import { codeOf } from '../errors.js';
import { type Line, render } from './line.js';
import { safeJson } from './neutralise.js';

export type OutputStream = Writable & { isTTY?: boolean; columns?: number };

const ERASE_LINE = '\r\x1b[K';

/** Standard output or error. Nothing else writes to them, and only neutralised text gets through to a terminal. */
export class Channel {
  readonly isTerminal: boolean;
  /** It is a terminal that can rewrite a line. */
  readonly canRedraw: boolean;
  readonly #stream: OutputStream;
  readonly #hasColour: boolean;
  #hasTransient = false;
  #lastWrite: Promise<void> = Promise.resolve();
  #error: Error | undefined;

  constructor(stream: OutputStream, env: NodeJS.ProcessEnv) {
    this.#stream = stream;
    this.isTerminal = stream.isTTY === true;
    this.canRedraw = this.isTerminal && env.TERM !== 'dumb';
    this.#hasColour = this.canRedraw && !env.NO_COLOR;
    stream.on('error', (error) => {
      this.#error ??= error;
    });
  }

  /** In columns. A pipe or a file has none. */
  get width(): number | undefined {
    return this.isTerminal ? this.#stream.columns || 80 : undefined;
  }

  lines(lines: Line[]): void {
    this.#write(lines.map((line) => `${render(line, this.#hasColour)}\n`).join(''));
  }

  json(value: unknown): void {
    this.#write(`${safeJson(value)}\n`);
  }

  /** A line that the next write replaces. Needs `canRedraw`. */
  transient(line: Line): void {
    const text = render(line, this.#hasColour);
    this.#write(text);
    this.#hasTransient = text !== '';
  }

  /** Copies bytes unchanged to a pipe or a file, until they end or the reader goes away. */
  async bytes(chunks: AsyncIterable<Uint8Array>, signal: AbortSignal): Promise<void> {
    if (this.isTerminal) throw new Error('Bytes cannot be written to a terminal.');
    for await (const chunk of chunks) {
      signal.throwIfAborted();
      this.#write(chunk);
      await this.#lastWrite;
      if (this.#error) return;
    }
  }

  /** Lines of text that come as bytes: unchanged to a pipe or a file, and neutralised on a terminal. */
  async text(stream: Readable, signal: AbortSignal): Promise<void> {
    if (!this.isTerminal) return this.bytes(stream, signal);
    for await (const line of createInterface({ input: stream, crlfDelay: Infinity, signal })) this.lines([line]);
    signal.throwIfAborted();
  }

  /** Waits until all is written, and gives the error if that failed. A reader that has had enough is no error. */
  async flush(): Promise<Error | undefined> {
    await this.#lastWrite;
    // A parent process in Node.js reads through a socket, which is reset rather than broken.
    return ['EPIPE', 'ECONNRESET'].includes(String(codeOf(this.#error))) ? undefined : this.#error;
  }

  #write(data: string | Uint8Array): void {
    const chunk = this.#hasTransient ? ERASE_LINE + data : data;
    this.#hasTransient = false;
    if (this.#error || chunk.length === 0) return;
    this.#lastWrite = new Promise((resolve) => {
      this.#stream.write(chunk, (error) => {
        this.#error ??= error ?? undefined;
        resolve();
      });
    });
  }
}
