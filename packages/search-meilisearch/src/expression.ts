/** A Meilisearch filter, which has no constants of its own. */
export type Expression = string | boolean;

function join(parts: readonly Expression[], operator: string, neutral: boolean): Expression {
  if (parts.includes(!neutral)) return !neutral;
  const [first = neutral, ...rest] = new Set(parts.filter((part) => part !== neutral));
  return rest.length === 0 ? first : `(${[first, ...rest].join(` ${operator} `)})`;
}

export function and(parts: readonly Expression[]): Expression {
  return join(parts, 'AND', true);
}

export function or(parts: readonly Expression[]): Expression {
  return join(parts, 'OR', false);
}

/** The complement over all documents, those without the attribute included, as a Filter means it. */
export function not(part: Expression): Expression {
  if (typeof part === 'boolean') return !part;
  return part.startsWith('(') ? `NOT ${part}` : `NOT (${part})`;
}

/** Takes only numbers and the keys of keys.ts, which need no escaping. */
export function compare(attribute: string, operator: string, key: string | number): string {
  return `${attribute} ${operator} "${key}"`;
}

export function oneOf(attribute: string, keys: readonly (string | number)[]): Expression {
  return keys.length > 0 && `${attribute} IN [${keys.map((key) => `"${key}"`).join(',')}]`;
}
