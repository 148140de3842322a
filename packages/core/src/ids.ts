import { MailkeepError } from './errors.js';

const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;

/** The record with an id that a caller gave, which may be anything. */
export async function findById<T>(
  repository: { get(ids: string[]): Promise<T[]> },
  kind: string,
  id: unknown,
): Promise<T> {
  const [record] = typeof id === 'string' && UUID.test(id) ? await repository.get([id]) : [];
  if (record) return record;
  throw new MailkeepError('NOT_FOUND', `There is no ${kind} with the id ${JSON.stringify(String(id).slice(0, 100))}.`);
}
