import { parseOptions } from '@mailkeep/core';
import { z } from 'zod';

/** The JSON types that a parameter may have. */
function typesOf(schema: z.ZodType): unknown[] {
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodDefault) return typesOf(schema.unwrap() as z.ZodType);
  return schema instanceof z.ZodUnion ? (schema.options as z.ZodType[]).flatMap(typesOf) : [schema.def.type];
}

/** An empty parameter, as a form sends it, is none. A list is repeated; one that may also be a string is split at commas. */
export function readQuery(schema: z.ZodObject, params: URLSearchParams): unknown {
  const given = new Map<string, string[]>();
  for (const [name, value] of params) if (value !== '') given.set(name, [...(given.get(name) ?? []), value]);
  const entries = [...given].map(([name, values]) => {
    const types = Object.hasOwn(schema.shape, name) ? typesOf(schema.shape[name]) : [];
    return [name, convert(values, types)];
  });
  return parseOptions(schema, Object.fromEntries(entries), 'query parameters');
}

/** What does not fit is left as it is, for the schema to refuse. */
function convert(values: string[], types: unknown[]): unknown {
  if (types.includes('array'))
    return types.includes('string') ? values.flatMap((value) => value.split(/\s*,\s*/)) : values;
  const [value = '', other] = values;
  if (other !== undefined) return values;
  if (types.includes('number') && /^-?\d+$/.test(value)) return Number(value);
  return types.includes('boolean') && /^(true|false)$/i.test(value) ? value.toLowerCase() === 'true' : value;
}
