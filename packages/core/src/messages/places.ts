import { z } from 'zod';
import { allowedMail } from '../access/mail.js';
import type { Scope } from '../archive/kernel.js';
import { addressField } from '../fields.js';
import type { Filter } from '../filter/filter.js';
import { parseOptions } from '../parse-options.js';

/** By name. Of more than `limits.maxPageSize`, the largest are given. */
export interface Places {
  mailboxes: { name: string; count: number }[];
  folders: { name: string; count: number }[];
}

/** Checks the options of `messages.places`. */
export const placesSchema = z.strictObject({ mailbox: addressField.optional() });

export async function listPlaces(scope: Scope, options: { mailbox?: string } = {}): Promise<Places> {
  const { mailbox } = parseOptions(placesSchema, options, 'place options');
  const inMailbox: Filter | undefined =
    mailbox === undefined ? undefined : { op: 'eq', field: 'userEmail', value: mailbox };
  return scope.read(async ({ messages }) => {
    const count = async (by: 'userEmail' | 'folders', narrower?: Filter): Promise<Places['folders']> => {
      const where = allowedMail(scope, 'search', narrower);
      const groups = await messages.groups({ by, where, limit: scope.limits.maxPageSize });
      return groups
        .map((group) => ({ name: group.key, count: group.count }))
        .sort((a, b) => (a.name < b.name ? -1 : 1));
    };
    return { mailboxes: await count('userEmail'), folders: await count('folders', inMailbox) };
  });
}
