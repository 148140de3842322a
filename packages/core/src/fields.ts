import { z } from 'zod';
import { MailkeepError } from './errors.js';
import { cleanText, normalizeAddress, normalizeMailbox } from './text.js';

/** Text from a user, made fit for any database. */
export function textField(maxLength: number): z.ZodString {
  return z.string().overwrite(cleanText).trim().max(maxLength);
}

export const nameField = textField(255).min(1);

export const addressField = z.string().overwrite(normalizeAddress).min(1).max(320);

/** A pasted list, or an address with debris, would match no mail, and so a hold on it would keep nothing. */
export const mailboxField = z
  .string()
  .overwrite(normalizeMailbox)
  .min(1)
  .max(320)
  .refine((text) => !/^mailto:|\p{Cf}|^[,;<]/u.test(text) && !/[,;<>]|\s[^\s@]*@/.test(afterFirstAt(text)), {
    error: 'Expected one address, without a list around it, "mailto:" or invisible characters',
  });

function afterFirstAt(text: string): string {
  return text.includes('@') ? text.slice(text.indexOf('@')) : '';
}

/** A search query that is stored. */
export const queryField = z.string().overwrite((text) => cleanText(text.replaceAll('\0', ' ')));

export const idField = z.guid().toLowerCase();

export const dayOrTimeField = z.union(
  [z.iso.date(), z.iso.datetime({ offset: true })],
  'Expected a day such as 2024-01-31, or an ISO time',
);

/** Refused rather than cleaned, which could make two of them one. */
export function identifierField(maxLength: number): z.ZodString {
  return z
    .string()
    .min(1)
    .max(maxLength)
    .refine((value) => !/[\p{Cc}\p{Cs}]/u.test(value), 'Must not hold control characters');
}

export const tenantIdField = identifierField(128);

/** A change that is `undefined` is none. */
export function withChanges<T extends object>(record: T, changes: NoInfer<Partial<T>>): T {
  return { ...record, ...Object.fromEntries(Object.entries(changes).filter(([, value]) => value !== undefined)) };
}

type Named = { id: string; name: string };

export function refuseTakenName(kind: string, own: Named, others: readonly Named[]): void {
  if (others.some(({ id, name }) => id !== own.id && name === own.name)) {
    throw new MailkeepError('CONFLICT', `Another ${kind} is already named ${JSON.stringify(own.name)}.`);
  }
}
