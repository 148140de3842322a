import { domainToUnicode } from 'node:url';
import { remembering } from '../memo.js';
import type { Address } from '../mime/addresses.js';
import { fold, shorten, termsOf } from './words.js';

/**
 * An address is indexed as its words, and as whole terms: `pat@sub.example.com`, `@sub.example.com`, `@example.com`.
 * The domain's labels are values apart, so that `example.com` is no phrase of `example.com.evil.test`.
 */
export function addressValues({ name, email }: Address): string[] {
  return [termsOf(name), ...(email === null ? [] : emailValues(email))].filter((value) => value !== '');
}

const emailValues = remembering((email): string[] => {
  const at = email.lastIndexOf('@');
  const local = at < 0 ? email : email.slice(0, at);
  const domain = at < 0 ? '' : email.slice(at + 1);
  const values = [termsOf(local)];
  for (const form of new Set([domain, (domain.includes('xn--') && domainToUnicode(domain)) || domain])) {
    const labels = form.split('.').slice(-16);
    const suffixes = labels.map((_, i) => `@${labels.slice(i).join('.')}`).slice(0, Math.max(1, labels.length - 1));
    const whole = [`${local}@${form}`, ...suffixes].map((term) => shorten(wholeTerm(term)));
    values.push(...labels.map(termsOf), whole.join(' '));
  }
  return values;
});

/** An address or a part of one as a single term, before `shorten`. */
export function wholeTerm(text: string): string {
  return fold(text.slice(0, 1000)).replace(/[\s\p{Cc}"|]/gu, '');
}
