import { Ability, subject as asSubject } from '@casl/ability';
import type { JsonObject } from '../contracts/plugin.js';
import type { Action, Actor, Permissions, Policy, PolicyContext, Rule, Subject } from '../contracts/policy.js';
import { matchesFilter } from '../filter/evaluate.js';
import { EVERYTHING, type Filter, type FilterValue, NOTHING } from '../filter/filter.js';
import { isEverything, isNothing, simplify } from '../filter/simplify.js';
import { compileField, fieldsOf, MissingValueError, SOURCE_OWNER, type Test } from './conditions.js';
import { ACTIONS, isSuperAdmin, subjectsOf } from './rules.js';

type Owners = Awaited<ReturnType<PolicyContext['sources']>>;
type Target = Record<string, FilterValue | null>;

/** The default Policy: the rules of an actor's roles, of which an inverted one always wins. */
export function caslPolicy(): Policy {
  return {
    name: 'casl',
    async permissions(actor, { rules, sources }) {
      const needsOwners = rules.some(({ conditions }) => conditions && SOURCE_OWNER in conditions);
      return permissionsOf(rules, actor, needsOwners ? await sources() : []);
    },
  };
}

function permissionsOf(rules: readonly Rule[], actor: Actor, owners: Owners): Permissions {
  // CASL lets the last rule win.
  const ordered = rules.toSorted((a, b) => Number(a.inverted ?? false) - Number(b.inverted ?? false));
  const raw = ordered.flatMap((rule) =>
    subjectsOf(rule).flatMap((subject) => {
      const test = compileRule(rule, subject, actor, owners);
      if (!test) return [];
      const conditions = isEverything(test) ? undefined : test;
      return { action: [rule.action].flat(), subject, inverted: rule.inverted, conditions };
    }),
  );
  const ability = new Ability<[Action, Subject | Target], Test>(raw, {
    conditionsMatcher: (test) => (target) => matchesFilter(test, target as Target),
  });
  const can = (action: Action, subject: Subject, target?: JsonObject): boolean =>
    ability.can(action, target ? (asSubject(subject, { ...target }) as Target) : subject);

  return {
    can(action, subject, target) {
      if (subject === 'all') return isSuperAdmin(rules);
      return (action === 'manage' ? ACTIONS : [action]).every((each) => can(each, subject, target));
    },
    filter(action) {
      const anyOf = (isInverted: boolean): Test => ({
        op: 'or',
        of: ability
          .rulesFor(action, 'archive')
          .filter(({ inverted }) => inverted === isInverted)
          .map(({ conditions }) => conditions ?? EVERYTHING),
      });
      return simplify({ op: 'and', of: [anyOf(false), { op: 'not', of: anyOf(true) }] }) as Filter;
    },
  };
}

/** Gives nothing if the rule does not apply to the subject. In doubt, a rule allows nothing or forbids everything. */
function compileRule(rule: Rule, subject: Subject, actor: Actor, owners: Owners): Test | undefined {
  const tests: Test[] = [];
  for (const [name, condition] of Object.entries(rule.conditions ?? {})) {
    const hasField = fieldsOf(subject).includes(name);
    if (!hasField && !rule.inverted) return undefined;
    try {
      const test = compileField(subject, name, condition, actor);
      if (!hasField) tests.push(matchesFilter(test, {}) ? EVERYTHING : NOTHING);
      else tests.push(name === SOURCE_OWNER ? bySource(test, owners, rule.inverted ?? false) : test);
    } catch (error) {
      if (!(error instanceof MissingValueError)) throw error;
      if (!rule.inverted) return undefined;
    }
  }
  const test = simplify({ op: 'and', of: tests });
  return rule.inverted && isNothing(test) ? undefined : test;
}

/** A message does not know its source's owner. A source that is newer than `owners` is not allowed, or is forbidden. */
function bySource(test: Test, owners: Owners, isInverted: boolean): Test {
  const values = owners
    .filter(({ userId }) => matchesFilter(test, { [SOURCE_OWNER]: userId }) !== isInverted)
    .map(({ id }) => id);
  const among: Test = { op: 'in', field: 'ingestionSourceId', values };
  return isInverted ? { op: 'not', of: among } : among;
}
