import type { Email } from '@mailkeep/core';

export function subjectOf({ subject }: Pick<Email, 'subject'>): string {
  return subject || '(no subject)';
}

export function senderOf({ senderName, senderEmail }: Email): string {
  return senderName || senderEmail || '(unknown sender)';
}

export function addressOf(name: string, email: string | null): string {
  return name && email ? `${name} <${email}>` : name || (email ?? '');
}
