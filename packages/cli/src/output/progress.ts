import type { Progress, SyncProgress } from '@mailkeep/core';
import type { Context } from '../command.js';
import { type ProgressState, progressLine } from './progress-line.js';

const REDRAW_MS = 200;
const PLAIN_LINE_MS = 30_000;

interface Monitor {
  onProgress(progress: Progress | SyncProgress): void;
  signal: AbortSignal;
}

/** Shows the progress of `work` on standard error: a bar on a terminal, and a rare plain line elsewhere. */
export async function withProgress<T>(
  { output: { stderr }, signal }: Context,
  label: string,
  work: (monitor: Monitor) => Promise<T>,
): Promise<T> {
  const start = performance.now();
  const state: ProgressState = { label, done: 0, fraction: null, elapsedMs: 0 };
  const onProgress: Monitor['onProgress'] = (progress) => {
    state.done = 'seen' in progress ? progress.seen : progress.done;
    state.fraction = 'seen' in progress ? progress.fraction : progress.done / Math.max(1, progress.total);
    if (state.fraction !== null) state.first ??= { fraction: state.fraction, elapsedMs: performance.now() - start };
  };
  const draw = (): void => {
    state.elapsedMs = performance.now() - start;
    // Some terminals wrap as soon as the last column is written.
    if (stderr.canRedraw) stderr.transient(progressLine(state, (stderr.width ?? 80) - 1));
    else stderr.lines([progressLine(state)]);
  };
  const timer = setInterval(draw, stderr.canRedraw ? REDRAW_MS : PLAIN_LINE_MS);
  try {
    return await work({ onProgress, signal });
  } finally {
    clearInterval(timer);
    stderr.transient('');
  }
}
