import type { Plugin } from '../contracts/plugin.js';
import { asMailkeepError, MailkeepError } from '../errors.js';
import { childSignal } from '../streams.js';

/** Starts the plugins, keeps count of the calls under way, and ends both. */
export class Lifecycle {
  readonly #started: Plugin[] = [];
  readonly #calls = new Map<Promise<unknown>, AbortController>();
  #closing: Promise<void> | undefined;

  /** One object may serve as several plugins. */
  async start(plugins: readonly Plugin[]): Promise<void> {
    for (const plugin of new Set(plugins)) {
      this.#started.push(plugin);
      try {
        await plugin.start?.();
      } catch (error) {
        throw asMailkeepError(error, 'INTERNAL', `The plugin ${plugin.name} could not start`);
      }
    }
  }

  /** Runs one call. It rejects with a MailkeepError, or with the reason of the caller's signal. */
  async run<T>(action: string, outer: AbortSignal | undefined, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    if (this.#closing) throw closed();
    outer?.throwIfAborted();
    const { controller, release } = childSignal(outer);
    const call = (async () => work(controller.signal))();
    this.#calls.set(call, controller);
    try {
      return await call;
    } catch (error) {
      throw outer?.aborted && error === outer.reason
        ? error
        : asMailkeepError(error, 'INTERNAL', `Could not ${action}`);
    } finally {
      this.#calls.delete(call);
      release();
    }
  }

  /** Closes every plugin even if one fails, and then rejects with the first failure. `lastWork` must not reject. */
  close(lastWork?: () => Promise<void>): Promise<void> {
    this.#closing ??= this.#close(lastWork);
    return this.#closing;
  }

  async #close(lastWork?: () => Promise<void>): Promise<void> {
    for (const controller of this.#calls.values()) controller.abort(closed());
    await Promise.allSettled(this.#calls.keys());
    await lastWork?.();
    let failure: MailkeepError | undefined;
    for (const plugin of this.#started.toReversed()) {
      try {
        await plugin.close?.();
      } catch (error) {
        failure ??= asMailkeepError(error, 'INTERNAL', `The plugin ${plugin.name} could not close`);
      }
    }
    if (failure) throw failure;
  }
}

function closed(): MailkeepError {
  return new MailkeepError('CLOSED', 'The archive is closed.');
}
