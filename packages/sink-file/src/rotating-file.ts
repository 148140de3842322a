import { type FileHandle, mkdir, open, readdir, rename } from 'node:fs/promises';
import { dirname, join, parse, resolve } from 'node:path';
import { flushFolder } from '@mailkeep/core/plugin';

const LF = 0x0a;

const dayOf = (time: Date): string => time.toISOString().slice(0, 10);

/** Opened anew for each write, so that it also follows a rotation by another program. */
export class RotatingFile {
  readonly #path: string;
  readonly #maxBytes: number;
  readonly #isDaily: boolean;
  #last: Promise<unknown> = Promise.resolve();

  constructor({ path, maxBytes, daily }: { path: string; maxBytes: number; daily: boolean }) {
    this.#path = resolve(path);
    this.#maxBytes = maxBytes;
    this.#isDaily = daily;
  }

  /** Resolves once the lines would survive a power loss. Calls take turns. */
  append(lines: Buffer[]): Promise<void> {
    const done = this.#last.then(() => this.#append(lines));
    this.#last = done.catch(() => {});
    return done;
  }

  async idle(): Promise<void> {
    await this.#last;
  }

  async #append(lines: Buffer[]): Promise<void> {
    await mkdir(dirname(this.#path), { recursive: true, mode: 0o700 });
    for (let rest = lines; rest.length > 0; ) {
      const file = await open(this.#path, 'a+', 0o600);
      const { count, mtime } = await this.#fill(file, rest).finally(() => file.close());
      rest = rest.slice(count);
      if (rest.length > 0) await this.#rotate(mtime);
    }
  }

  /** Writes as many lines as belong in this file; at least one if it is empty. */
  async #fill(file: FileHandle, lines: Buffer[]): Promise<{ count: number; mtime: Date }> {
    const { size: stored, mtime } = await file.stat();
    const size = await dropTornLine(file, stored);
    if (size > 0 && this.#isDaily && dayOf(mtime) !== dayOf(new Date())) return { count: 0, mtime };
    let room = this.#maxBytes - size;
    const beyond = lines.findIndex((line) => {
      room -= line.length;
      return room < 0;
    });
    const count = beyond < 0 ? lines.length : Math.max(beyond, size === 0 ? 1 : 0);
    await file.appendFile(Buffer.concat(lines.slice(0, count)));
    await file.datasync();
    if (size === 0) await flushFolder(dirname(this.#path));
    return { count, mtime: count > 0 ? new Date() : mtime };
  }

  /** To `NAME.DAY.0001.EXT`, so that the names sort in the order of writing. */
  async #rotate(lastWritten: Date): Promise<void> {
    const { dir, name, ext } = parse(this.#path);
    const start = `${name}.${dayOf(lastWritten)}.`;
    const numbers = (await readdir(dir)).map((other) =>
      other.startsWith(start) ? Number.parseInt(other.slice(start.length), 10) || 0 : 0,
    );
    const next = numbers.reduce((a, b) => Math.max(a, b), 0) + 1;
    await rename(this.#path, join(dir, `${start}${String(next).padStart(4, '0')}${ext}`));
  }
}

/** A crash or a full disk may have left half a line. Its entry was not confirmed, so it comes again. */
async function dropTornLine(file: FileHandle, size: number): Promise<number> {
  for (let end = size, length = 1; ; end -= length, length = 65_536) {
    const start = Math.max(0, end - length);
    const { buffer } = await file.read(Buffer.alloc(end - start), { position: start });
    const kept = start + buffer.lastIndexOf(LF) + 1;
    if (kept === start && start > 0) continue;
    if (kept < size) {
      const { buffer: first } = await file.read(Buffer.alloc(1), { position: kept });
      if (String(first) !== '{') throw new Error('the file ends with something else than an audit entry');
      await file.truncate(kept);
    }
    return kept;
  }
}
