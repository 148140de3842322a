/** Makes text from mail or a user fit for any database: no NUL and no lone surrogate. */
export function cleanText(text: string): string {
  return text.replaceAll('\0', '').toWellFormed();
}

/** A folder or a tag. macOS writes accents apart from their letters, and keyboards do not. */
export function normalizeLabel(label: string): string {
  return cleanText(label).normalize('NFC');
}

export function normalizeAddress(address: string): string {
  return cleanText(address).trim().toLowerCase().normalize('NFC');
}

/** `Pat Lee <pat@example.com>`, as pasted from a header, means the address. */
export function normalizeMailbox(text: string): string {
  return normalizeAddress(/^[^<>@]*(?:@[^<>@,;]*)?<([^<>]+)>\s*$/.exec(text)?.[1] ?? text);
}

/** The longest start of `text` that has at most `maxBytes` in UTF-8. */
export function cutToBytes(text: string, maxBytes: number): string {
  if (text.length * 3 <= maxBytes) return text;
  const room = new Uint8Array(Math.min(maxBytes, text.length * 3));
  return text.slice(0, new TextEncoder().encodeInto(text, room).read);
}
