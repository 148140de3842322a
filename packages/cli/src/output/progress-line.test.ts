import { expect, it } from 'vitest';
import { type ProgressState, progressLine } from './progress-line.js';

const state: ProgressState = {
  label: 'Importing',
  done: 30_000,
  fraction: 0.25,
  first: { fraction: 0, elapsedMs: 0 },
  elapsedMs: 25_000,
};

it('has a bar, the rate and the time left', () => {
  expect(progressLine(state, 71)).toBe('Importing █████░░░░░░░░░░░░░░░  25%  30,000  1,200/s  1m15s left');
});

it('does not take the part that an earlier run did for speed', () => {
  expect(progressLine({ ...state, fraction: 0.75, first: { fraction: 0.5, elapsedMs: 0 } })).toMatch(/ 25s left$/);
});

it('gives only what is known', () => {
  expect(progressLine({ ...state, fraction: null }, 80)).toBe('Importing 30,000  1,200/s');
  expect(progressLine({ label: 'Importing', done: 0, fraction: null, elapsedMs: 0 }, 80)).toBe('Importing 0');
});

it('is never wider than the terminal', () => {
  for (let width = 1; width < 200; width++) expect(progressLine(state, width).length).toBeLessThanOrEqual(width);
});
