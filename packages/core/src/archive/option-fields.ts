import { Cron } from 'croner';
import { z } from 'zod';
import { messageOf } from '../errors.js';

/** Checks the methods, and leaves the object as it is. */
export function implementing<T>(contract: string, methods: (keyof T & string)[]): z.ZodType<T> {
  const has = (value: unknown, method: string): boolean => typeof Object(value)[method] === 'function';
  return z.custom<T>((value) => methods.every((method) => has(value, method)), {
    error: ({ input }) =>
      typeof input === 'function'
        ? `Expected a ${contract}, but got a function: call it`
        : `Expected a ${contract}, with the methods ${methods.join(', ')}`,
  });
}

export const cronSchema = z.string().superRefine((pattern, context) => {
  try {
    new Cron(pattern, { utcOffset: 0 }).nextRun();
  } catch (error) {
    context.addIssue(messageOf(error));
  }
});
