import { createRequire } from 'node:module';
import { Piscina } from 'piscina';
import type * as tasks from './tasks.js';

type Tasks = typeof tasks;

/** Further threads start when there is work for them, and an idle one does not keep the process alive. */
export class WorkerPool {
  readonly name = 'workers';
  readonly size: number;
  #pool: Piscina | undefined;

  constructor(size: number) {
    this.size = size;
  }

  /** Takes over the memory of `request.bytes`, which must be its own: see `pack`. */
  run<Name extends keyof Tasks>(name: Name, request: Parameters<Tasks[Name]>[0]): Promise<ReturnType<Tasks[Name]>> {
    this.#pool ??= this.#create();
    return this.#pool.run(request, {
      name,
      transferList: ('bytes' in request ? [Object(request.bytes).buffer] : []) as never,
    });
  }

  /** The first thread loads while the storage opens. */
  async start(): Promise<void> {
    this.run('readText', { bytes: new Uint8Array() }).catch(() => {});
  }

  async close(): Promise<void> {
    await this.#pool?.destroy();
  }

  #create(): Piscina {
    const pool = new Piscina({
      filename: createRequire(import.meta.url).resolve('#worker'),
      name: 'prepare',
      minThreads: 0,
      maxThreads: this.size,
      idleTimeout: 60_000,
      // The host's flags and environment are not meant for these threads.
      execArgv: [],
      env: {},
      recordTiming: false,
      // A message that exhausts the heap ends its thread, not the host.
      resourceLimits: { maxOldGenerationSizeMb: 768, maxYoungGenerationSizeMb: 24 },
    });
    // A thread that dies with a task rejects that task. One that dies idle is replaced, and must not throw in the host.
    pool.on('error', () => {});
    return pool;
  }
}
