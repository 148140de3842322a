import { InvalidArgumentError } from 'commander';

export const KINDS = ['connector', 'sink'] as const;

export type Kind = (typeof KINDS)[number];

/** What the templates write as `{{key}}`. */
export type Names = Record<'name' | 'package' | 'provider' | 'factory', string>;

/** It has to serve as a folder, a package, a provider and an identifier. */
export function pluginName(value: string): string {
  if (value.length <= 50 && /^[a-z][a-z0-9]*(-[a-z0-9]+)*$/.test(value)) return value;
  throw new InvalidArgumentError(
    'Expected up to 50 lower-case letters, digits and hyphens between words, starting with a letter, such as help-desk.',
  );
}

export function namesOf(kind: Kind, name: string): Names {
  return {
    name,
    package: `mailkeep-${kind}-${name}`,
    provider: name.replaceAll('-', '_'),
    // With the kind at its end it is never a reserved word.
    factory: `${name}-${kind}`.replace(/-(.)/g, (_, first: string) => first.toUpperCase()),
  };
}
