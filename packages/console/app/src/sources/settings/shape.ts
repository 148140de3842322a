import { humanise } from '../../format';

/** The part of JSON Schema that decides what a form looks like. Checking the values is left to the server. */
interface Schema {
  $ref?: string;
  type?: string | string[];
  title?: string;
  description?: string;
  default?: unknown;
  secret?: boolean;
  const?: unknown;
  enum?: unknown[];
  anyOf?: Schema[];
  oneOf?: Schema[];
  properties?: Record<string, Schema>;
  required?: string[];
  items?: Schema;
  prefixItems?: Schema[];
  minimum?: number;
  maximum?: number;
}

type Kind =
  | { kind: 'text' | 'json' }
  | { kind: 'number'; isWhole: boolean; minimum?: number; maximum?: number }
  | { kind: 'choice'; options: unknown[] }
  | { kind: 'fixed'; value: unknown }
  | { kind: 'list'; item: Shape }
  | { kind: 'union'; variants: Shape[] }
  | { kind: 'object'; members: Member[] };

export type Shape = Kind & Pick<Schema, 'title' | 'description' | 'default' | 'secret'>;

interface Member {
  name: string;
  shape: Shape;
  isRequired: boolean;
}

/** Whatever has no control of its own is entered as JSON, so that every schema gets a form. */
export function shapeOf(root: object): Shape {
  function read(given: Schema, seen: string[], isInSecret?: boolean): Shape {
    const { $ref, ...own } = given;
    if ($ref && !seen.includes($ref)) return read({ ...follow(root, $ref), ...own }, [...seen, $ref], isInSecret);
    const variants = (own.anyOf ?? own.oneOf ?? typesOf(own))?.filter(({ type }) => type !== 'null');
    const { anyOf: _any, oneOf: _one, type: _type, ...notes } = own;
    if (variants?.length === 1) return read({ ...variants[0], ...notes }, seen, isInSecret);

    const secret = own.secret || isInSecret;
    const inner = (schema: Schema): Shape => read(schema, seen, secret);
    const kind = variants?.length ? unionOf(variants.map(inner)) : kindOf(own, inner);
    return { ...kind, title: own.title, description: own.description, default: own.default, secret };
  }
  return read(root, ['#']);
}

function follow(root: object, pointer: string): Schema | undefined {
  const steps = pointer.split('/').slice(1);
  return steps.reduce((node, step) => Object(node)[step.replaceAll('~1', '/').replaceAll('~0', '~')], root);
}

function typesOf(schema: Schema): Schema[] | undefined {
  return Array.isArray(schema.type) ? schema.type.map((type) => ({ ...schema, type })) : undefined;
}

function unionOf(variants: Shape[]): Kind {
  const options = variants.flatMap((variant) => (variant.kind === 'fixed' ? [variant.value] : []));
  return options.length === variants.length ? { kind: 'choice', options } : { kind: 'union', variants };
}

function kindOf(schema: Schema, inner: (schema: Schema) => Shape): Kind {
  const { type, properties, items, minimum, maximum } = schema;
  if ('const' in schema) return { kind: 'fixed', value: schema.const };
  if (schema.enum) return { kind: 'choice', options: schema.enum };
  if (type === 'boolean') return { kind: 'choice', options: [true, false] };
  if (type === 'string') return { kind: 'text' };
  if (type === 'number' || type === 'integer') return { kind: 'number', isWhole: type === 'integer', minimum, maximum };
  if (items && !schema.prefixItems) return { kind: 'list', item: inner(items) };
  if (!properties) return { kind: 'json' };
  const members = Object.entries(properties).map(([name, member]) => {
    return { name, shape: inner(member), isRequired: schema.required?.includes(name) ?? false };
  });
  return { kind: 'object', members };
}

/** The names of the top-level settings. */
export function namesOf(shape: Shape): string[] {
  if (shape.kind === 'union') return [...new Set(shape.variants.flatMap(namesOf))];
  return shape.kind === 'object' ? shape.members.map(({ name }) => name) : [];
}

export function labelOf(name: string): string {
  return humanise(name).replace(/\b(id|url|uri|json|api|tls|ca|oauth)\b/gi, (word) =>
    word.length === 5 ? 'OAuth' : word.toUpperCase(),
  );
}

export function valueLabel(value: unknown): string {
  if (typeof value === 'boolean') return value ? 'Yes' : 'No';
  return typeof value === 'string' ? value : JSON.stringify(value);
}

export function variantLabel(variant: Shape): string {
  if (variant.title) return variant.title;
  if (variant.kind === 'fixed') return valueLabel(variant.value);
  if (variant.kind === 'choice') return variant.options.map(valueLabel).join(' or ');
  if (variant.kind !== 'object') return labelOf(variant.kind);
  const tag = variant.members.find(({ shape }) => shape.kind === 'fixed');
  return tag ? labelOf(variantLabel(tag.shape)) : namesOf(variant).map(labelOf).join(', ');
}
