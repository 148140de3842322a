import { setImmediate } from 'node:timers/promises';

const SLICE_MS = 4;

/** Await it between steps of work: it throws once aborted, and now and then gives the event loop a turn. */
export type Pace = () => Promise<void> | undefined;

export function createPace(signal: AbortSignal): Pace {
  let lastTurn = performance.now();
  const giveTurn = async (): Promise<void> => {
    await setImmediate();
    lastTurn = performance.now();
    signal.throwIfAborted();
  };
  return () => {
    signal.throwIfAborted();
    return performance.now() - lastTurn < SLICE_MS ? undefined : giveTurn();
  };
}
