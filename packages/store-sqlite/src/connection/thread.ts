import { once } from 'node:events';
import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { MailkeepError } from '@mailkeep/core';
import type { ConnectionOptions, Reply, Request, Result } from './protocol.js';

/** One SQLite connection on a thread of its own. It keeps the process alive only while busy. */
export class ConnectionThread {
  readonly #options: ConnectionOptions;
  readonly #waiting: ((reply: Reply) => void)[] = [];
  #worker: Worker | undefined;

  constructor(options: ConnectionOptions) {
    this.#options = options;
  }

  async execute(sql: string, parameters: readonly unknown[] = []): Promise<unknown[]> {
    const worker = this.start();
    const reply = await new Promise<Reply>((resolve) => {
      worker.postMessage({ sql, parameters } satisfies Request);
      this.#waiting.push(resolve);
      worker.ref();
    });
    if ('rows' in reply) return toObjects(reply);
    throw explain(this.#options, reply.error.code, reply.error.message);
  }

  start(): Worker {
    if (this.#worker) return this.#worker;
    // The host's flags and environment are not meant for this thread.
    const worker = new Worker(createRequire(import.meta.url).resolve('#worker'), {
      workerData: this.#options,
      execArgv: [],
      env: {},
      resourceLimits: { maxOldGenerationSizeMb: 768, maxYoungGenerationSizeMb: 4 },
    });
    let message = 'its thread ended';
    worker.on('message', (reply: Reply) => {
      this.#waiting.shift()?.(reply);
      if (this.#waiting.length === 0) worker.unref();
    });
    worker.on('error', (error) => {
      message = error.message;
    });
    worker.on('exit', () => {
      this.#worker = undefined;
      for (const resolve of this.#waiting.splice(0)) resolve({ error: { code: undefined, message } });
    });
    worker.unref();
    this.#worker = worker;
    return worker;
  }

  async close(): Promise<void> {
    if (!this.#worker) return;
    this.#worker.ref();
    this.#worker.postMessage(null satisfies Request);
    await once(this.#worker, 'exit');
  }
}

function toObjects({ names, rows }: Result): unknown[] {
  // Copies of one object share its shape, which keeps them small and quick.
  const blank = Object.fromEntries(names.map((name): [string, unknown] => [name, null]));
  return rows.map((values) => {
    const row = { ...blank };
    for (let i = 0; i < names.length; i++) row[names[i] as string] = values[i];
    return row;
  });
}

function explain({ path, busyTimeoutMs }: ConnectionOptions, code: string | undefined, message: string): MailkeepError {
  const options = { cause: Object.assign(new Error(message), { code }) };
  if (code === 'SQLITE_FULL') {
    return new MailkeepError(
      'DISK_FULL',
      `The disk is full, so ${path} cannot grow. Free some room and try again.`,
      options,
    );
  }
  if (/^SQLITE_(CORRUPT|NOTADB)/.test(code ?? '')) {
    const remedy = /(search|vectors)\.db$/.test(path) ? 'Delete it and reindex' : 'Restore it from a backup';
    return new MailkeepError('DAMAGED', `${path} is damaged (${message}). ${remedy}.`, options);
  }
  const reason = code?.startsWith('SQLITE_BUSY')
    ? `another process has kept it locked for ${busyTimeoutMs} ms`
    : message;
  return new MailkeepError('STORAGE_FAILED', `Could not use ${path}: ${reason}`, options);
}
