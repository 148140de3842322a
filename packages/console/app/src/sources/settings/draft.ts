import type { Shape } from './shape';

/** What has been typed for one shape. It stays text until it is sent. */
export interface Draft {
  text?: string;
  /** The index of an option or a variant. */
  chosen?: number;
  members?: Record<string, Draft>;
  items?: Draft[];
}

/**
 * `undefined` for what was left empty, so that the connector's defaults and the stored settings hold. An object or a
 * list that `isNeeded` is sent even if it is empty.
 */
export function filledIn(shape: Shape, draft: Draft = {}, isNeeded = false, name = 'The settings'): unknown {
  const { text = '', chosen, members, items = [] } = draft;
  switch (shape.kind) {
    case 'text':
      return text || undefined;
    case 'number':
      return text ? Number(text) : undefined;
    case 'json':
      return text.trim() ? parseJson(text, name) : undefined;
    case 'choice':
      return chosen === undefined ? undefined : shape.options[chosen];
    case 'fixed':
      return isNeeded || chosen === 0 ? shape.value : undefined;
    case 'union':
      return filledIn(
        shape.variants[chosen ?? 0] as Shape,
        members?.[chosen ?? 0],
        isNeeded || isTagged(shape, chosen),
        name,
      );
    case 'list': {
      const values = items.map((item) => filledIn(shape.item, item, false, name)).filter((item) => item !== undefined);
      return values.length > 0 || isNeeded ? values : undefined;
    }
    case 'object': {
      const entries = (withRequired: boolean): [string, unknown][] =>
        shape.members.flatMap((member) => {
          const value = filledIn(member.shape, members?.[member.name], withRequired && member.isRequired, member.name);
          return value === undefined ? [] : [[member.name, value]];
        });
      return isNeeded || entries(false).length > 0 ? Object.fromEntries(entries(true)) : undefined;
    }
  }
}

/** Choosing a variant such as `{ type: 'anonymous' }` is an answer by itself. */
function isTagged({ variants }: { variants: Shape[] }, chosen: number | undefined): boolean {
  const variant = variants[chosen ?? -1];
  return (
    variant?.kind === 'fixed' || (variant?.kind === 'object' && variant.members.some((m) => m.shape.kind === 'fixed'))
  );
}

/** The parser's own message would quote the text, which may be a secret. */
function parseJson(text: string, name: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new Error(`${name}: this is not valid JSON.`);
  }
}

/** For changing stored settings: each of the top level may be left as it is. */
export function allOptional(shape: Shape): Shape {
  if (shape.kind === 'union') return { ...shape, variants: shape.variants.map(allOptional) };
  if (shape.kind !== 'object') return shape;
  const members = shape.members.map((member) => ({
    ...member,
    isRequired: member.isRequired && member.shape.kind === 'fixed',
    shape: { ...member.shape, default: undefined },
  }));
  return { ...shape, members };
}
