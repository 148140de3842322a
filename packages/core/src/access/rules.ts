import { z } from 'zod';
import type { Json } from '../contracts/plugin.js';
import type { Action, Rule, Subject } from '../contracts/policy.js';
import { ConditionError, compileField, fieldsOf } from './conditions.js';

export const ACTIONS = ['create', 'read', 'update', 'delete', 'search', 'sync', 'export', 'manage'] satisfies Action[];
/** What `all` stands for. */
export const SUBJECTS = [
  'archive',
  'ingestion',
  'settings',
  'users',
  'roles',
  'dashboard',
  'audit',
] satisfies Subject[];

/** A role of more would pass the number of values that a database takes in one query. */
const MAX_RULES = 200;
const ANYBODY = { id: 'id', email: 'email' };

export function subjectsOf({ subject }: Pick<Rule, 'subject'>): Subject[] {
  const named = [subject].flat();
  return named.includes('all') ? SUBJECTS : named;
}

function oneOrMore<T extends string>(names: T[]): z.ZodType<T | T[], T | T[]> {
  const one = z.literal(names);
  return z.union([one, z.array(one).min(1)], `Expected one of ${names.join(', ')}, or a list of them`);
}

const scalar = z.union([z.string(), z.number(), z.boolean(), z.null()]);
const operand = z.union([scalar, z.array(scalar)]);

/** Zod leaves the key `__proto__` out of a record, and a condition that is dropped widens its rule. */
function withoutProtoKey(value: unknown, context: z.RefinementCtx): unknown {
  const parts: unknown[] = [value, ...Object.values(Object(value))];
  if (parts.some((part) => Object.hasOwn(Object(part), '__proto__'))) context.addIssue('Unknown field "__proto__"');
  return value;
}

const conditions = z.record(
  z.string(),
  z.union([operand, z.record(z.string(), operand)], 'Expected a value, or an object of operators'),
);

const ruleSchema = z
  .strictObject({
    action: oneOrMore<Action>(ACTIONS),
    subject: oneOrMore<Subject>([...SUBJECTS, 'all']),
    conditions: z.preprocess(withoutProtoKey, conditions.nullable()).optional(),
    inverted: z.boolean().optional(),
  })
  .superRefine((rule, context) => {
    for (const [name, condition] of Object.entries(rule.conditions ?? {})) {
      const message = problemOf(subjectsOf(rule), name, condition);
      if (message) context.addIssue({ code: 'custom', path: ['conditions', name], message });
    }
  })
  .meta({ id: 'Rule' });

function problemOf(subjects: Subject[], name: string, condition: Json): string | undefined {
  const subject = subjects.find((each) => fieldsOf(each).includes(name));
  if (!subject) return `Unknown field. Known: ${[...new Set(subjects.flatMap(fieldsOf))].join(', ') || 'none'}`;
  try {
    compileField(subject, name, condition, ANYBODY);
    return undefined;
  } catch (error) {
    if (error instanceof ConditionError) return error.message;
    throw error;
  }
}

/** Checks a role's `policies` or an actor's `rules`, and limits their number. */
export const rulesSchema = z.array(ruleSchema).max(MAX_RULES) as z.ZodType as z.ZodType<
  readonly Rule[],
  readonly Rule[]
>;

/** Whoever may change roles can take any limit off, so a single inverted rule makes it less than that. */
export function isSuperAdmin(rules: readonly Rule[]): boolean {
  const allowsAll = ({ action, subject, conditions }: Rule): boolean =>
    [action].flat().includes('manage') &&
    [subject].flat().includes('all') &&
    Object.keys(conditions ?? {}).length === 0;
  return rules.some(allowsAll) && !rules.some(({ inverted }) => inverted);
}
