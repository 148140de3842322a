const NAMES_IN_ONE = 1024;

/** Names joined by slashes, which no name has. A folder is held for as long as it is read, and this takes a third of a list's room. */
export type PackedNames = readonly string[];

export function pack(names: readonly string[]): PackedNames {
  const packed: string[] = [];
  for (let at = 0; at < names.length; at += NAMES_IN_ONE) packed.push(names.slice(at, at + NAMES_IN_ONE).join('/'));
  return packed;
}

export function* unpack(packed: PackedNames): Generator<string> {
  for (const names of packed) yield* names.split('/');
}

export function holds(packed: PackedNames, name: string): boolean {
  return packed.some((names) => `/${names}/`.includes(`/${name}/`));
}
