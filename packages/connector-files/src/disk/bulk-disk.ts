import type { Stats } from 'node:fs';
import type { Worker } from 'node:worker_threads';
import { type DiskFile, type DiskPath, loadSmall, statOrError } from './disk-file.js';
import { startThread } from './thread.js';
import type { Reply, Request } from './worker.js';

/** A thread costs about as much to start as it saves on so many calls. */
const CALLS_WITHOUT = 2000;
/** A disk that is slower than this for one file, such as one on a network, gains more from several calls at once. */
const SLOW_MS = 0.5;
const CALLS_TO_JUDGE = 2000;

export type Facts = Pick<Stats, 'size' | 'mtimeMs' | 'ctimeMs' | 'isFile' | 'isDirectory'>;

const [yes, no] = [(): boolean => true, (): boolean => false];

/**
 * Looks at many small files, and reads them. Handing a call to Node's thread pool costs several times as much as the
 * call itself, so in a large tree a thread takes them by the batch.
 */
export class BulkDisk {
  readonly #waiting: ((reply?: Reply) => void)[] = [];
  #worker: Worker | undefined;
  #isOff = false;
  #calls = 0;
  #spareMs = SLOW_MS * CALLS_TO_JUDGE;

  async stat(paths: DiskPath[]): Promise<(Facts | Error)[]> {
    const reply = await this.#ask({ paths });
    return Promise.all(
      paths.map((path, i) => {
        const [size, mtimeMs = 0, ctimeMs = 0] = reply?.results[i] ?? [];
        return size === undefined ? statOrError(path) : { size, mtimeMs, ctimeMs, isFile: yes, isDirectory: no };
      }),
    );
  }

  /** As `loadSmall`. */
  async load(files: DiskFile[]): Promise<(Buffer | undefined)[]> {
    const reply = await this.#ask({ paths: files.map(({ path }) => path), sizes: files.map(({ size }) => size) });
    if (!reply) return Promise.all(files.map(loadSmall));
    return files.map(({ size }, i) => {
      const start = reply.results[i]?.[0];
      return start === undefined ? undefined : Buffer.from(reply.bytes.buffer, start, size);
    });
  }

  async close(): Promise<void> {
    this.#isOff = true;
    await this.#worker?.terminate();
  }

  /** Gives nothing where the thread pool is to do it. */
  async #ask(request: Request): Promise<Reply | undefined> {
    const calls = request.paths.length;
    this.#calls += calls;
    if (this.#isOff || this.#calls <= CALLS_WITHOUT || calls === 0) return undefined;
    const worker = this.#start();
    const reply = await new Promise<Reply | undefined>((resolve) => {
      this.#waiting.push(resolve);
      worker.ref();
      worker.postMessage(request);
    });
    this.#spareMs = Math.min(SLOW_MS * CALLS_TO_JUDGE, this.#spareMs + SLOW_MS * calls - (reply?.tookMs ?? 0));
    this.#isOff ||= this.#spareMs < 0;
    return reply;
  }

  #start(): Worker {
    if (this.#worker) return this.#worker;
    const worker = startThread();
    worker.on('message', (reply: Reply) => {
      this.#waiting.shift()?.(reply);
      if (this.#waiting.length === 0) worker.unref();
    });
    worker.on('error', () => {});
    worker.on('exit', () => {
      this.#isOff = true;
      for (const resolve of this.#waiting.splice(0)) resolve();
    });
    this.#worker = worker;
    return worker;
  }
}
