import type { Scope } from '../archive/kernel.js';
import type { Action } from '../contracts/policy.js';
import type { MessageRecord } from '../contracts/records.js';
import type { Repositories } from '../contracts/store.js';
import { matchesFilter } from '../filter/evaluate.js';
import type { Filter } from '../filter/filter.js';
import { allOf } from '../filter/simplify.js';
import { findById } from '../ids.js';
import { filterFields } from '../search/document.js';
import { forbidden, hidden } from './denial.js';

/** The mail on which the caller may do something, narrowed further. Nothing is done to mail that it may not read. */
export function allowedMail({ permissions }: Scope, action: Action, narrower?: Filter): Filter {
  return allOf(permissions.filter('read'), action === 'read' ? undefined : permissions.filter(action), narrower);
}

export function passes(filter: Filter, message: MessageRecord): boolean {
  return matchesFilter(filter, filterFields(message));
}

/** The one way to a message by its id. */
export async function requireMessage(
  scope: Scope,
  { messages }: Repositories,
  id: string,
  action: Action = 'read',
): Promise<MessageRecord> {
  const message = await findById(messages, 'message', id);
  if (!passes(allowedMail(scope, 'read'), message)) throw hidden(`${action}:archive`, 'message', id);
  if (!passes(allowedMail(scope, action), message)) throw forbidden(`${action}:archive`, id);
  return message;
}
