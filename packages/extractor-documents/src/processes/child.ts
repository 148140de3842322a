import { type ChildProcess, spawn } from 'node:child_process';
import { createRequire } from 'node:module';
import { Socket } from 'node:net';
import { type Extraction, MailkeepError } from '@mailkeep/core';
import { type Answer, CRASHED, type FileLimits, type Reply, type Request } from './protocol.js';

export interface ChildLimits {
  timeoutMs: number;
  idleTimeoutMs: number;
  maxMemoryBytes: number;
}

const START_TIMEOUT_MS = 60_000;

const unavailable = (cause: unknown): MailkeepError =>
  new MailkeepError('UNAVAILABLE', 'No process could be started to read documents. Check memory and process limits.', {
    cause,
  });

function start(maxMemoryBytes: number): ChildProcess {
  try {
    const entry = createRequire(import.meta.url).resolve('#worker');
    return spawn(process.execPath, [entry, String(maxMemoryBytes)], {
      // Under Electron, execPath would otherwise open the host's application again.
      env: process.versions.electron ? { ELECTRON_RUN_AS_NODE: '1' } : {},
      stdio: ['pipe', 'ignore', 'ignore', 'ipc'],
      serialization: 'advanced',
      windowsHide: true,
    });
  } catch (error) {
    throw unavailable(error);
  }
}

/** The host's handle on one process. Only a timer keeps the host alive, while a file is being read. */
export class Child {
  readonly ended: Promise<void>;
  readonly #process: ChildProcess;
  readonly #limits: ChildLimits;
  #state: 'free' | 'busy' | 'ending' = 'free';
  #error: Error | undefined;
  #idleTimer: NodeJS.Timeout | undefined;
  #settle: ((reply: Reply) => void) | undefined;

  constructor(limits: ChildLimits) {
    this.#limits = limits;
    const child = start(limits.maxMemoryBytes);
    this.#process = child;
    this.ended = new Promise((resolve) => {
      // Unlike `exit`, this comes after the last message, and also when the process never started.
      child.once('close', () => {
        this.#state = 'ending';
        clearTimeout(this.#idleTimer);
        this.#settle?.(CRASHED);
        resolve();
      });
    });
    // Either error is followed by `close`.
    const note = (error: Error): void => {
      this.#error ??= error;
    };
    child.on('error', note).stdin?.on('error', note);
    child.on('message', (reply: Reply) => this.#settle?.(reply));
    child.unref();
    child.channel?.unref();
    if (child.stdin instanceof Socket) child.stdin.unref();
  }

  get isFree(): boolean {
    return this.#state === 'free';
  }

  async extract(bytes: Uint8Array, limits: FileLimits, signal: AbortSignal): Promise<Extraction> {
    this.#state = 'busy';
    clearTimeout(this.#idleTimer);
    let answer = CRASHED;
    try {
      if (this.#process.pid !== undefined) this.#process.send({ size: bytes.length, limits } satisfies Request);
      // Until the process has accepted the file, a failure is not the file's.
      if ((await this.#nextReply(START_TIMEOUT_MS, signal)) !== 'accepted') throw unavailable(this.#error);
      this.#process.stdin?.write(bytes);
      const reply = await this.#nextReply(this.#limits.timeoutMs, signal);
      if (reply !== 'accepted') answer = reply;
      return answer.extraction;
    } finally {
      if (answer.isSpent) void this.stop();
      else if (this.#state === 'busy') {
        this.#state = 'free';
        this.#idleTimer = setTimeout(() => this.stop(), this.#limits.idleTimeoutMs).unref();
      }
    }
  }

  stop(): Promise<void> {
    this.#state = 'ending';
    // Whoever waits for the end needs the event loop to see it.
    this.#process.ref();
    this.#process.channel?.ref();
    if (this.#process.pid !== undefined) this.#process.kill('SIGKILL');
    return this.ended;
  }

  async #nextReply(timeoutMs: number, signal: AbortSignal): Promise<Reply> {
    signal.throwIfAborted();
    const reason = `Reading the file took more than ${timeoutMs} ms.`;
    const late: Answer = { extraction: { state: 'failed', reason }, isSpent: true };
    const timer = setTimeout(() => this.#settle?.(late), timeoutMs);
    const abort = (): void => this.#settle?.(CRASHED);
    signal.addEventListener('abort', abort);
    const reply = await new Promise<Reply>((resolve) => {
      this.#settle = resolve;
    });
    clearTimeout(timer);
    signal.removeEventListener('abort', abort);
    signal.throwIfAborted();
    return reply;
  }
}
