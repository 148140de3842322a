import { mkdir, mkdtemp, rmdir } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import type { Plugin } from '../contracts/plugin.js';

export const TEMPORARY_PREFIX = 'mailkeep-uploads-';

/** Where uploads wait to be imported. It is made on first use. */
export class UploadFolder implements Plugin {
  readonly name = 'uploads';
  /** The host's choice, if it has made one. */
  readonly chosen: string | undefined;
  #temporary: Promise<string> | undefined;

  constructor(dir: string | undefined) {
    this.chosen = dir && resolve(dir);
  }

  async path(): Promise<string> {
    const dir = this.chosen ?? (await this.#makeTemporary());
    await mkdir(dir, { recursive: true, mode: 0o700 });
    return dir;
  }

  #makeTemporary(): Promise<string> {
    this.#temporary ??= mkdtemp(join(tmpdir(), TEMPORARY_PREFIX)).catch((error: unknown) => {
      this.#temporary = undefined;
      throw error;
    });
    return this.#temporary;
  }

  async close(): Promise<void> {
    // One that is not empty stays, for the next process to import from.
    await this.#temporary?.then((dir) => rmdir(dir)).catch(() => {});
  }
}
