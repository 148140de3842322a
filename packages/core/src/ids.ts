import { MailkeepError } from './errors.js';

const UUID = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;

type Records<T> = { get(ids: string[]): Promise<T[]> };

export function isId(value: unknown): value is string {
  return typeof value === 'string' && UUID.test(value);
}

/** The record with an id that a caller gave, which may be anything. */
export async function getById<T>(repository: Records<T>, id: unknown): Promise<T | undefined> {
  return isId(id) ? (await repository.get([id]))[0] : undefined;
}

/** The same, but a missing one is an error. */
export async function findById<T>(repository: Records<T>, kind: string, id: unknown): Promise<T> {
  const record = await getById(repository, id);
  if (record) return record;
  throw notFound(kind, id);
}

export function notFound(kind: string, id: unknown): MailkeepError {
  return new MailkeepError('NOT_FOUND', `There is no ${kind} with the id ${JSON.stringify(String(id).slice(0, 100))}.`);
}
