import { z } from 'zod';
import { MailkeepError } from './errors.js';

/** Checks a plugin's options or a caller's input. `subject` completes "Invalid …". */
export function parseOptions<T>(schema: z.ZodType<T>, value: unknown, subject: string): T {
  const result = z.safeParse(schema, value);
  if (result.success) return result.data;
  const { issues } = result.error;
  const errors = issues.map((issue) => ({
    field: [...issue.path, ...(issue.code === 'unrecognized_keys' ? issue.keys.slice(0, 1) : [])].join('.'),
    message: issue.message,
  }));
  const list = issues
    .map(({ path, message }) => (path.length > 0 ? `${path.join('.')}: ${message}` : message))
    .join('; ');
  throw new MailkeepError('INVALID_INPUT', `Invalid ${subject}. ${list}`, { errors, cause: result.error });
}
