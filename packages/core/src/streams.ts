import { EventEmitter, setMaxListeners } from 'node:events';
import { isUint8Array } from 'node:util/types';
import { asMailkeepError } from './errors.js';

/** Waits for `work`, but no longer than the signal allows: a plugin or a client that stalls must not keep the archive open. */
export function untilAborted<T>(signal: AbortSignal, work: () => Promise<T>): Promise<T> {
  signal.throwIfAborted();
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    signal.addEventListener('abort', abort, { once: true });
    work()
      .then(resolve, reject)
      .finally(() => signal.removeEventListener('abort', abort));
  });
}

/** A Node.js stream that fails before it is read would end the host's process. Reading it still throws its error. */
export function guardingInput<Input, Rest extends unknown[], T>(
  call: (input: Input, ...rest: Rest) => T,
): (input: Input, ...rest: Rest) => T {
  return (input, ...rest) => {
    if (input instanceof EventEmitter) input.on('error', () => {});
    return call(input, ...rest);
  };
}

/** A caller's bytes or stream of bytes. Whatever goes wrong with it is the input's fault. */
export async function* piecesOf(
  input: Uint8Array | AsyncIterable<Uint8Array>,
  signal: AbortSignal,
): AsyncGenerator<Uint8Array> {
  async function* checked(): AsyncGenerator<Uint8Array> {
    for await (const piece of ArrayBuffer.isView(input) ? [input] : input) {
      // A stream with an encoding set has already changed the bytes.
      if (!isUint8Array(piece)) throw new TypeError('it gives something else than bytes; do not set an encoding on it');
      yield piece;
    }
  }
  const pieces = checked();
  try {
    for (;;) {
      const next = await untilAborted(signal, () => pieces.next());
      if (next.done) return;
      yield next.value;
    }
  } catch (error) {
    signal.throwIfAborted();
    throw asMailkeepError(error, 'INVALID_INPUT', 'Could not read the input as bytes or a stream of bytes');
  } finally {
    // Not awaited, since a stalled stream would hold it up.
    pieces.return(undefined).catch(() => {});
  }
}

/** A signal that follows another, and can also be aborted by itself. `release` stops following. */
export function childSignal(parent: AbortSignal | undefined): { controller: AbortController; release(): void } {
  // AbortSignal.any would keep every child alive as long as the parent, on Node.js 20.
  const controller = new AbortController();
  const abort = (): void => controller.abort(parent?.reason);
  // Node.js would print a warning when more than ten calls share a signal.
  if (parent) setMaxListeners(0, parent);
  parent?.addEventListener('abort', abort, { once: true });
  if (parent?.aborted) abort();
  return { controller, release: () => parent?.removeEventListener('abort', abort) };
}

/** Gives `work` a signal that also aborts after `ms`, and waits no longer. */
export async function within<T>(
  outer: AbortSignal | undefined,
  ms: number,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const { controller, release } = childSignal(outer);
  const timer = setTimeout(() => controller.abort(new Error(`It gave no answer in ${ms} ms.`)), ms);
  try {
    return await untilAborted(controller.signal, async () => work(controller.signal));
  } finally {
    clearTimeout(timer);
    release();
  }
}
