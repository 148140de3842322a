import { createGunzip, createInflateRaw } from 'node:zlib';

/** Deflate expands at most about 1,000 times, so this bounds the output held at once. */
const INPUT_BYTES = 32 * 1024;

/**
 * Decompresses a stream. It is pumped by hand because a failing pipeline discards the output that it still buffers,
 * and with it the last whole messages of a truncated file.
 */
export async function* inflate(input: AsyncIterable<Buffer>, format: 'gzip' | 'deflate'): AsyncGenerator<Buffer> {
  const stream = (format === 'gzip' ? createGunzip : createInflateRaw)({ chunkSize: 64 * 1024 });
  const output: Buffer[] = [];
  let failure: Error | undefined;
  let isOver = false;
  let fedBytes = 0;
  let wake = (): void => {};
  const finish = (error?: Error): void => {
    failure ??= error;
    isOver = true;
    wake();
  };
  stream.on('data', (chunk: Buffer) => output.push(chunk));
  stream.on('error', finish).on('end', finish);

  async function* feed(bytes?: Buffer): AsyncGenerator<Buffer> {
    await new Promise<void>((resolve) => {
      wake = resolve;
      if (isOver) resolve();
      else if (bytes) stream.write(bytes, () => resolve());
      else stream.end();
    });
    yield* output.splice(0);
    if (failure) throw failure;
    // zlib takes a zero byte after a member for padding, and passes over all that follows.
    fedBytes += bytes?.length ?? 0;
    const unread = bytes?.subarray(Math.max(0, bytes.length - (fedBytes - stream.bytesWritten)));
    if (format === 'gzip' && unread?.some(Boolean)) throw new Error('more data follows the end of the gzip stream');
  }

  try {
    for await (const chunk of input) {
      for (let at = 0; at < chunk.length; at += INPUT_BYTES) yield* feed(chunk.subarray(at, at + INPUT_BYTES));
    }
    yield* feed();
  } finally {
    stream.destroy();
  }
}
