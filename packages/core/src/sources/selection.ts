import { z } from 'zod';
import type { SourceSelection } from '../contracts/records.js';
import { textField } from '../fields.js';

const patterns = z.array(textField(1000).min(1)).max(10_000).readonly().optional();

export const selectionSchema: z.ZodType<SourceSelection, SourceSelection> = z.strictObject({
  includeFolders: patterns,
  excludeFolders: patterns,
  includeMailboxes: patterns,
  excludeMailboxes: patterns,
  minAgeDays: z.int().min(0).max(36_500).optional(),
});

const fold = (text: string): string => text.normalize('NFC').toLowerCase();

/** `*` stands for any text. No regular expression, which a user's pattern could make run away. */
function matches(pattern: string, text: string): boolean {
  const [first = '', ...rest] = fold(pattern).split('*');
  const last = rest.pop();
  if (last === undefined) return text === first;
  let at = text.startsWith(first) ? first.length : -1;
  for (const part of rest) {
    const found = at < 0 ? -1 : text.indexOf(part, at);
    at = found < 0 ? -1 : found + part.length;
  }
  return at >= 0 && text.slice(at).endsWith(last);
}

function isChosen(names: string[], include: readonly string[] = [], exclude: readonly string[] = []): boolean {
  const isMeant = (pattern: string): boolean => names.some((name) => matches(pattern, name));
  return (include.length === 0 || include.some(isMeant)) && !exclude.some(isMeant);
}

export function wantsMailbox({ includeMailboxes, excludeMailboxes }: SourceSelection, address: string): boolean {
  return isChosen([fold(address)], includeMailboxes, excludeMailboxes);
}

/** A folder stands for those below it too. */
export function wantsFolder({ includeFolders, excludeFolders }: SourceSelection, path: string): boolean {
  if (!includeFolders && !excludeFolders) return true;
  const withParents = fold(path)
    .split('/')
    .map((_, i, levels) => levels.slice(0, i + 1).join('/'));
  return isChosen(withParents, includeFolders, excludeFolders);
}
