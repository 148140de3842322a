import { mkdir, open, rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import type { JsonObject } from '../contracts/plugin.js';
import type { MessageRecord } from '../contracts/records.js';
import { MailkeepError } from '../errors.js';

export type Chunks = Iterable<Buffer> | AsyncIterable<Buffer>;

/** One export format. */
export interface Target {
  /** Where the manifest is written while the export runs. Without one, a message that fails must fail the export. */
  manifestPath: string | undefined;
  /** Gives what the manifest says about the message's place. */
  add(message: MessageRecord, original: Chunks): Promise<JsonObject>;
  /** Called once the manifest is complete. */
  finish(): Promise<void>;
  /** Removes what was written, so that a broken export cannot pass for a whole one. */
  discard(): Promise<void>;
}

/** Where the bytes of one file go. */
export class Outlet {
  readonly stream: Writable;
  readonly #path: string | undefined;

  constructor(stream: Writable, path?: string) {
    this.stream = stream;
    this.#path = path;
    // Each write reports it.
    stream.on('error', () => {});
  }

  /** An export never overwrites. */
  static async file(path: string): Promise<Outlet> {
    await mkdir(dirname(path), { recursive: true });
    const file = await open(path, 'wx').catch((cause: NodeJS.ErrnoException) => {
      throw cause.code === 'EEXIST' ? taken(path, cause) : cause;
    });
    return new Outlet(file.createWriteStream(), path);
  }

  write(bytes: Uint8Array): Promise<void> {
    const { stream } = this;
    return new Promise((resolve, reject) => {
      // A stream that is destroyed while it waits for its reader never calls back.
      const onClose = (): void => reject(stream.errored ?? new MailkeepError('CANCELLED', 'The reader has gone.'));
      stream.once('close', onClose);
      stream.write(bytes, (error) => {
        stream.off('close', onClose);
        if (error) reject(stream.errored ?? error);
        else resolve();
      });
    });
  }

  end(): Promise<void> {
    return finished(this.stream.end(), { readable: false });
  }

  async discard(): Promise<void> {
    if (this.#path === undefined) return;
    await finished(this.stream.destroy()).catch(() => {});
    await rm(this.#path, { force: true });
  }
}

export function taken(path: string, cause?: unknown): MailkeepError {
  return new MailkeepError('CONFLICT', `${path} already exists. Choose another place, or remove it.`, { cause });
}
