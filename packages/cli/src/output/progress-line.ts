import { formatDuration, formatNumber } from './format.js';

export interface ProgressState {
  label: string;
  done: number;
  /** From 0 to 1, where it is known. */
  fraction: number | null;
  /** The first fraction that was reported, and when. A resumed import does not begin at 0. */
  first?: { fraction: number; elapsedMs: number };
  elapsedMs: number;
}

const MIN_BAR = 10;
const MAX_BAR = 40;
/** Room for the figures to grow, so that the bar keeps its length. */
const FIGURES_WIDTH = 40;

/** With a width it has a bar where that fits, and is never wider. */
export function progressLine(state: ProgressState, width?: number): string {
  const { label, done, elapsedMs } = state;
  const fraction = state.fraction === null ? null : Math.min(1, Math.max(0, state.fraction));
  const leftMs = timeLeft(state);
  const figures = [
    fraction !== null && `${Math.floor(fraction * 100)}%`.padStart(4),
    formatNumber(done),
    done > 0 && elapsedMs > 0 && `${formatNumber((done * 1000) / elapsedMs)}/s`,
    leftMs !== undefined && `${formatDuration(leftMs)} left`,
  ]
    .filter(Boolean)
    .join('  ');
  const length = Math.min(MAX_BAR, (width ?? 0) - label.length - Math.max(FIGURES_WIDTH, figures.length) - 2);
  if (fraction === null || length < MIN_BAR) return `${label} ${figures}`.slice(0, width);
  return `${label} ${'█'.repeat(Math.floor(fraction * length)).padEnd(length, '░')} ${figures}`;
}

function timeLeft({ fraction, first, elapsedMs }: ProgressState): number | undefined {
  if (fraction === null || !first || fraction <= first.fraction || fraction >= 1) return undefined;
  return ((1 - fraction) * (elapsedMs - first.elapsedMs)) / (fraction - first.fraction);
}
