import { type ChildProcess, fork } from 'node:child_process';
import { createRequire } from 'node:module';
import type { Reply, Request, Results } from '../protocol.js';

const MAX_TIMER_MS = 2 ** 31 - 1;

/**
 * A process, not a thread: a loop in a damaged file makes the libraries grow one array without end, and V8 answers that
 * by ending the whole process, whatever a thread's `resourceLimits` say.
 */
export class ReaderProcess {
  isAlive = true;
  readonly #child: ChildProcess;
  readonly #ended: Promise<void>;
  #answer?: (reply: Reply) => void;

  constructor(maxHeapBytes: number) {
    // The host's flags and environment are not meant for it, and what the libraries print goes nowhere.
    this.#child = fork(createRequire(import.meta.url).resolve('#worker'), {
      execArgv: [`--max-old-space-size=${Math.ceil(maxHeapBytes / 2 ** 20)}`],
      env: {},
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
      serialization: 'advanced',
    });
    this.#child.on('message', (reply: Reply) => this.#answer?.(reply));
    this.#ended = new Promise((resolve) => {
      const end = (error: string): void => {
        this.isAlive = false;
        this.#answer?.({ error });
        resolve();
      };
      this.#child.on('error', (error) => end(`its reading process failed (${error.message})`));
      this.#child.on('exit', (code, signal) =>
        end(
          `its reading process ended (${signal ?? code}): it is damaged, or needs more than maxHeapBytes (${maxHeapBytes})`,
        ),
      );
    });
    this.#hold(false);
  }

  /** One request at a time. A timeout or an abort ends the process. */
  async ask<R extends Request>(request: R, timeoutMs: number, signal?: AbortSignal): Promise<Results[R['type']]> {
    signal?.throwIfAborted();
    const reply = await new Promise<Reply>((resolve) => {
      const answer = (given: Reply): void => {
        clearTimeout(timer);
        signal?.removeEventListener('abort', giveUp);
        this.#answer = undefined;
        resolve(given);
      };
      const giveUp = (): void => {
        void this.end();
        answer({ error: `it took longer than the limit of ${timeoutMs} ms` });
      };
      // Also what keeps the host running while it waits.
      const timer = setTimeout(giveUp, Math.min(timeoutMs, MAX_TIMER_MS));
      signal?.addEventListener('abort', giveUp);
      this.#answer = answer;
      if (this.#child.connected) this.#child.send(request, () => {});
      else if (!this.isAlive) answer({ error: 'its reading process has ended' });
    });
    signal?.throwIfAborted();
    if ('error' in reply) throw new Error(reply.error);
    return reply.result as Results[R['type']];
  }

  async end(): Promise<void> {
    this.isAlive = false;
    this.#hold(true);
    this.#child.kill('SIGKILL');
    await this.#ended;
  }

  #hold(keepsHostRunning: boolean): void {
    for (const handle of [this.#child, this.#child.channel]) handle?.[keepsHostRunning ? 'ref' : 'unref']();
  }
}
