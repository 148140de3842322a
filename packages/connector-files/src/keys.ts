// A key is an absolute path, then `!/entry` for each zip and `#offset` for a message of an mbox.

/** Escapes the two name endings that would read as the mark of a container, and what would read as an escape. */
export function keyPart(path: string): string {
  return path.replace(/!(?=$|[\\/])|#(?=\d+(?:$|[\\/]))|%(?=2[135]|[89a-f][\da-f])/g, escaped);
}

/** For a name that is not UTF-8, given as one character a byte. */
export function byteKeyPart(name: string): string {
  return keyPart(name).replace(/[\x80-\xff]/g, escaped);
}

function escaped(character: string): string {
  return `%${character.charCodeAt(0).toString(16)}`;
}

export function zipEntryKey(zipKey: string, path: string): string {
  return `${zipKey}!/${keyPart(path)}`;
}

export function mboxMessageKey(mboxKey: string, offset: number): string {
  return `${mboxKey}#${offset}`;
}

/** The key itself, and those of every folder and container around it. */
export function enclosingKeys(key: string): string[] {
  return [key, ...Array.from(key.matchAll(/!?[\\/]|#\d+$/g), ({ index }) => key.slice(0, index || 1))];
}

export function isWithin(key: string, keys: ReadonlySet<string>): boolean {
  return keys.size > 0 && enclosingKeys(key).some((enclosing) => keys.has(enclosing));
}
