import { z } from 'zod';
import { parseOptions } from '../parse-options.js';
import { callHost } from './events.js';
import type { Scope } from './kernel.js';

/** In messages. */
export interface Progress {
  done: number;
  total: number;
}

/** Lets the caller follow and abort a call that may take long, such as `verify` or `export`. */
export interface TaskOptions<P = Progress> {
  onProgress?(progress: P): void;
  /** Aborting rejects the call with the signal's reason. */
  signal?: AbortSignal;
}

export const taskShape = {
  onProgress: z.custom((value) => typeof value === 'function', 'Expected a function').optional(),
  signal: z.instanceof(AbortSignal).optional(),
};

export function report<P>(scope: Scope, { onProgress }: TaskOptions<P>, progress: P): void {
  callHost(
    () => onProgress?.(progress),
    (error) => scope.events.fail(error, scope.tenantId, 'onProgress failed'),
  );
}

/** Gives a function that counts messages as done, and throws once the work is to stop. */
export function progressCounter(scope: Scope, options: TaskOptions, total: number): (count: number) => void {
  let done = 0;
  return (count) => {
    scope.signal.throwIfAborted();
    done += count;
    report(scope, options, { done, total: Math.max(done, total) });
  };
}

export function checkTaskOptions(options: TaskOptions): void {
  parseOptions(z.strictObject(taskShape), options, 'options');
}
