import { on, once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { connect as connectTls } from 'node:tls';
import type { Login } from '@mailkeep/connector-kit';
import { MailkeepError } from '@mailkeep/core';

/** The server said `-ERR`, and the connection is still good. */
export class Refusal extends Error {}

/** The connection is given up, since the rest of the reply is on its way. */
export class TooLarge extends Error {}

const [LF, DOT] = [10, 46];
const END = Buffer.from('.\r\n');
const MAX_LINE_BYTES = 64 * 1024;

/** RFC 1939, on bytes. It has no command that changes a mailbox. */
export class Pop3Client {
  #socket!: Socket;
  #chunks!: AsyncIterator<Buffer[]>;
  #buffer: Buffer = Buffer.alloc(0);
  readonly #signal: AbortSignal;
  readonly #timeoutMs: number;

  constructor(signal: AbortSignal, timeoutMs: number) {
    this.#signal = signal;
    this.#timeoutMs = timeoutMs;
  }

  async open(
    { host, port, secure, tls, user, pass, accessToken, place }: Login,
    allowPlaintext: boolean,
  ): Promise<void> {
    await this.#use(secure ? connectTls({ host, port, ...tls }) : connect({ host, port }), secure);
    await this.#status();
    if (!secure && (await this.command('STLS').catch(unlessRefusal)) !== undefined) {
      await this.#chunks.return?.();
      this.#socket.setTimeout(0);
      await this.#use(connectTls({ socket: this.#socket, host, ...tls }), true);
    } else if (!secure && !allowPlaintext) {
      throw new MailkeepError(
        'SOURCE_FAILED',
        `${place} offers no STLS, so no password was sent. Use its TLS port, or set allowPlaintext.`,
      );
    }
    try {
      await this.command(accessToken ? 'AUTH XOAUTH2' : `USER ${user}`);
      const reply = await this.command(
        accessToken
          ? Buffer.from(`user=${user}\x01auth=Bearer ${accessToken}\x01\x01`).toString('base64')
          : `PASS ${pass}`,
      );
      // A second challenge holds the reason, and wants an empty answer.
      if (!reply.startsWith('+OK')) await this.command('');
    } catch (error) {
      // RFC 2449 and 3206: these say nothing about the password.
      if (!(error instanceof Refusal) || /\[(IN-USE|LOGIN-DELAY|SYS\/TEMP)/.test(error.message)) throw error;
      throw new MailkeepError(
        'SOURCE_FAILED',
        `${place} refused the user name or the ${accessToken ? 'token' : 'password'}: ${error.message}`,
      );
    }
  }

  async command(line: string): Promise<string> {
    this.#socket.write(`${line}\r\n`);
    return this.#status();
  }

  /** The lines of a multi-line reply, with their ends, and one dot taken from each that starts with one. */
  async lines(command: string, maxBytes: number): Promise<Buffer> {
    await this.command(command);
    const pieces: Buffer[] = [];
    let size = 0;
    for (let isAtStart = true; ; ) {
      const line = this.#takeLine() ?? (await this.#awaitLine());
      if (isAtStart && line.equals(END)) return Buffer.concat(pieces);
      const piece = isAtStart && line[0] === DOT ? line.subarray(1) : line;
      isAtStart = line.at(-1) === LF;
      size += piece.length;
      if (size > maxBytes) throw new TooLarge(`It is larger than the limit of ${maxBytes} bytes.`);
      pieces.push(piece);
    }
  }

  /** Some servers mark what was retrieved as read when the session ends, unless it was reset. */
  async quit(hasRetrieved: boolean): Promise<void> {
    this.#socket.setTimeout(2000);
    if (hasRetrieved) await this.command('RSET');
    await this.command('QUIT');
  }

  destroy(): void {
    this.#socket?.destroy();
    void this.#chunks?.return?.();
  }

  async #use(socket: Socket, isTls: boolean): Promise<void> {
    this.#socket = socket.on('error', () => {}).setNoDelay();
    // What came before the handshake must not pass for protected (RFC 2595).
    this.#buffer = Buffer.alloc(0);
    socket.setTimeout(this.#timeoutMs, () =>
      socket.destroy(Object.assign(new Error('timed out'), { code: 'ETIMEDOUT' })),
    );
    await once(socket, isTls ? 'secureConnect' : 'connect', { signal: this.#signal });
    this.#chunks = on(socket, 'data', { signal: this.#signal, close: ['close'], highWaterMark: 64 });
  }

  async #status(): Promise<string> {
    const line = String(this.#takeLine() ?? (await this.#awaitLine()))
      .trimEnd()
      .slice(0, 500);
    if (line.startsWith('+')) return line;
    if (line.startsWith('-ERR')) throw new Refusal(line);
    throw new MailkeepError('SOURCE_FAILED', `The server does not speak POP3 on this port: ${line.slice(0, 80)}`);
  }

  /** A very long line comes in parts. */
  #takeLine(): Buffer | undefined {
    const end = this.#buffer.indexOf(LF) + 1 || (this.#buffer.length > MAX_LINE_BYTES ? this.#buffer.length : 0);
    if (end === 0) return undefined;
    const line = this.#buffer.subarray(0, end);
    this.#buffer = this.#buffer.subarray(end);
    return line;
  }

  async #awaitLine(): Promise<Buffer> {
    for (;;) {
      const { done, value } = await this.#chunks.next();
      if (done) throw new Error('the server closed the connection');
      this.#buffer = Buffer.concat([this.#buffer, ...value]);
      const line = this.#takeLine();
      if (line) return line;
    }
  }
}

export function unlessRefusal(error: unknown): undefined {
  if (!(error instanceof Refusal)) throw error;
}
