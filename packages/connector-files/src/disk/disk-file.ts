import { close, constants, open, read, type Stats, stat } from 'node:fs';
import { open as openHandle } from 'node:fs/promises';
import { CHUNK_BYTES, type Content } from '../bytes/content.js';
import type { InputFile } from '../formats/format.js';

/** A name that is not UTF-8 can only be opened as bytes. */
export type DiskPath = string | Buffer;

/** Something that the walk found, other than a folder that it could enter. */
export interface DiskFile extends Pick<InputFile, 'key' | 'name' | 'levels' | 'maildir' | 'isNamed'> {
  path: DiskPath;
  size: number;
  mtimeMs: number;
  ctimeMs: number;
  /** Why it is left out. */
  exclusion?: string;
  /** Why it could not be looked at. */
  error?: Error;
}

/** Opening must not wait for a writer if a pipe has taken the file's place since the walk. */
const READ_FLAGS = constants.O_RDONLY | (constants.O_NONBLOCK ?? 0);

// For small files, the callback API takes less than half the time of `fs/promises`.

export function statOrError(path: DiskPath): Promise<Stats | Error> {
  return new Promise((resolve) => stat(path, (error, stats) => resolve(error ?? stats)));
}

/** The bytes of a small file; nothing if it cannot be read or its size has changed, which streaming then deals with. */
export function loadSmall({ path, size }: DiskFile): Promise<Buffer | undefined> {
  return new Promise((resolve) => {
    open(path, READ_FLAGS, (openError, fd) => {
      if (openError) return resolve(undefined);
      const buffer = Buffer.allocUnsafeSlow(size + 1);
      read(fd, buffer, 0, buffer.length, 0, (error, length) => {
        close(fd, () => resolve(error || length !== size ? undefined : buffer.subarray(0, size)));
      });
    });
  });
}

export interface DiskContent extends Content {
  /** Where the latest read ended. */
  position?: number;
}

export function diskContent({ path, size, error }: DiskFile): DiskContent {
  const content: DiskContent = {
    size,
    isSeekable: true,
    async *stream(start) {
      if (error) throw error;
      const handle = await openHandle(path, READ_FLAGS);
      try {
        for (let position = start; ; ) {
          const { buffer, bytesRead } = await handle.read(Buffer.allocUnsafeSlow(CHUNK_BYTES), { position });
          if (bytesRead === 0) return;
          position += bytesRead;
          content.position = position;
          yield buffer.subarray(0, bytesRead);
        }
      } finally {
        await handle.close();
      }
    },
  };
  return content;
}
