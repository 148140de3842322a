import type { MessageFailure } from '@mailkeep/core';
import type { Failure } from '../command.js';
import { count } from './format.js';

/** `done` completes "could not be …". */
export function messageFailures(failures: MessageFailure[], done: string): Failure[] {
  if (failures.length === 0) return [];
  const details = failures.map(({ id, reason }) => `  ${id}: ${reason}`);
  return [{ message: `${count(failures.length, 'message')} could not be ${done}:`, details }];
}
