import type { Json, JsonObject } from '../contracts/plugin.js';
import type { Actor, Subject } from '../contracts/policy.js';
import { dayOrTimeField } from '../fields.js';
import { type Comparison, type Condition, type FilterValue, NOTHING } from '../filter/filter.js';
import { cleanText, normalizeAddress, normalizeLabel } from '../text.js';

/** A Filter over any fields. */
export type Test = Condition<Comparison<string>>;

export const SOURCE_OWNER = 'ingestionSource.userId';

interface Field {
  /** Its name in a Filter, where that is another. */
  name?: string;
  /** Gives nothing for a value that the field cannot have. */
  read(value: string): FilterValue | undefined;
}

const text: Field = { read: cleanText };
const id: Field = { read: (value) => cleanText(value).toLowerCase() };
const address: Field = { read: normalizeAddress };
const label: Field = { read: normalizeLabel };
const time: Field = {
  read(value) {
    const iso = [value, `${value}Z`].find((candidate) => dayOrTimeField.safeParse(candidate).success);
    return iso === undefined ? undefined : Date.parse(iso);
  },
};

const FIELDS: Partial<Record<Subject, ReadonlyMap<string, Field>>> = {
  ingestion: new Map(
    Object.entries({ id, userId: text, name: text, provider: text, status: text, lastSyncStatusMessage: text }),
  ),
  archive: new Map(
    Object.entries({
      id,
      userEmail: address,
      ingestionSourceId: id,
      [SOURCE_OWNER]: text,
      senderEmail: address,
      recipients: address,
      sentAt: time,
      path: { ...label, name: 'folders' },
      tags: label,
    }),
  ),
};

const ORDERS = { $lt: 'lt', $lte: 'lte', $gt: 'gt', $gte: 'gte' } as const;
const OPERATORS = ['$eq', '$ne', '$in', '$nin', ...Object.keys(ORDERS), '$exists'];
const PLACEHOLDER = /\$\{([^}]*)\}/g;

export function fieldsOf(subject: Subject): string[] {
  return [...(FIELDS[subject]?.keys() ?? [])];
}

/** A condition that cannot be saved. */
export class ConditionError extends Error {}

/** The actor lacks what a placeholder stands for. */
export class MissingValueError extends Error {}

/** One field's condition. A field that the subject does not have is read as the other subjects read it. */
export function compileField(subject: Subject, name: string, condition: Json, actor: Actor): Test {
  const field = FIELDS[subject]?.get(name) ?? FIELDS.archive?.get(name) ?? FIELDS.ingestion?.get(name) ?? text;
  const operators: JsonObject =
    condition !== null && typeof condition === 'object' && !Array.isArray(condition) ? condition : { $eq: condition };
  if (Object.keys(operators).length === 0) throw new ConditionError('Expected a value or at least one operator');

  const read = (value: Json): FilterValue => {
    if (Array.isArray(value)) throw new ConditionError('Expected one value; use $in for a list');
    const result = typeof value === 'string' ? field.read(fillIn(value, actor)) : undefined;
    if (result !== undefined) return result;
    throw new ConditionError(field === time ? 'Expected an ISO date, such as "2024-01-31"' : 'Expected a string');
  };
  const target = { field: field.name ?? name };
  const exists: Test = { op: 'exists', ...target };
  const isAmong = (values: Json): Test => {
    if (!Array.isArray(values)) throw new ConditionError('$in and $nin take a list');
    const among: Test = { op: 'in', ...target, values: values.filter((value) => value !== null).map(read) };
    return { op: 'or', of: [among, values.includes(null) ? not(exists) : NOTHING] };
  };

  const tests = Object.entries(operators).map(([operator, value]): Test => {
    switch (operator) {
      case '$eq':
        return isAmong([value]);
      case '$ne':
        return not(isAmong([value]));
      case '$in':
        return isAmong(value);
      case '$nin':
        return not(isAmong(value));
      case '$lt':
      case '$lte':
      case '$gt':
      case '$gte':
        return { op: ORDERS[operator], ...target, value: read(value) };
      case '$exists':
        if (typeof value !== 'boolean') throw new ConditionError('$exists takes true or false');
        return value ? exists : not(exists);
      default:
        throw new ConditionError(`Unknown operator ${JSON.stringify(operator)}. Known: ${OPERATORS.join(', ')}`);
    }
  });
  return { op: 'and', of: tests };
}

function not(of: Test): Test {
  return { op: 'not', of };
}

/** In one pass, so that an actor's id or address is only ever a value. */
function fillIn(value: string, actor: Actor): string {
  return value.replace(PLACEHOLDER, (whole, name: string) => {
    if (name !== 'user.id' && name !== 'user.email') {
      throw new ConditionError(`Unknown placeholder ${whole}. Known: \${user.id}, \${user.email}`);
    }
    const own = name === 'user.id' ? actor.id : actor.email;
    if (!own?.trim()) throw new MissingValueError();
    return own;
  });
}
