import type { MessageRecord } from '../contracts/records.js';
import type { PolicyRecord, PolicyRule } from '../contracts/retention-records.js';
import { allTrue, anyTrue, type Truth } from '../truth.js';

/** What a policy can ask about a message, in lower case. */
export interface Traits {
  sourceId: string | undefined;
  /** Nothing if the message could not be parsed. */
  values: Record<PolicyRule['field'], string[]> | undefined;
}

export interface EmailMetadata {
  sender: string;
  recipients: readonly string[];
  subject: string;
  /** Extensions, such as `.pdf`. */
  attachmentTypes: readonly string[];
  /** Without it, a policy for certain sources does not match. */
  ingestionSourceId?: string;
}

/** Unknown if the pattern runs away on the value, or has not been tried on it. */
export type PatternTest = (pattern: string, value: string) => Truth;

const fold = (text: string): string => text.normalize('NFC').toLowerCase();
const withDot = (type: string): string => (type.startsWith('.') ? type : `.${type}`);

export function traitsOf({ sender, recipients, subject, attachmentTypes, ingestionSourceId }: EmailMetadata): Traits {
  const values = {
    sender: [fold(sender)],
    recipient: recipients.map(fold),
    subject: [fold(subject)],
    attachment_type: attachmentTypes.map((type) => withDot(fold(type))),
  };
  return { sourceId: ingestionSourceId, values };
}

export function messageTraits({ senderEmail, recipients, subject, attachments, ...message }: MessageRecord): Traits {
  if (message.parseError !== null) return { sourceId: message.ingestionSourceId, values: undefined };
  return traitsOf({
    sender: senderEmail ?? '',
    recipients: recipients.map(({ email }) => email),
    subject,
    attachmentTypes: attachments.flatMap(({ filename }) => /\.[^./\\\s]+$/.exec(filename?.trim() ?? '')?.[0] ?? []),
    ingestionSourceId: message.ingestionSourceId,
  });
}

const OPERATORS: Record<Exclude<PolicyRule['operator'], 'regex_match'>, (value: string, wanted: string) => boolean> = {
  equals: (value, wanted) => value === wanted,
  not_equals: (value, wanted) => value !== wanted,
  contains: (value, wanted) => value.includes(wanted),
  not_contains: (value, wanted) => !value.includes(wanted),
  starts_with: (value, wanted) => value.startsWith(wanted),
  ends_with: (value, wanted) => value.endsWith(wanted),
  domain_match: (value, wanted) => value.endsWith(wanted.startsWith('@') ? wanted : `@${wanted}`),
};

function ruleTest({ field, operator, value: given }: PolicyRule): (value: string, test: PatternTest) => Truth {
  if (operator === 'regex_match') return (value, test) => test(given, value);
  // A space may be meant in a subject. In an address or an extension it was pasted along.
  const folded = fold(field === 'subject' ? given : given.trim() || given);
  const wanted = field === 'attachment_type' && operator.endsWith('equals') ? withDot(folded) : folded;
  return (value) => OPERATORS[operator](value, wanted);
}

export interface CompiledPolicy extends PolicyRecord {
  matches(traits: Traits, test: PatternTest): Truth;
}

export function compilePolicy(policy: PolicyRecord): CompiledPolicy {
  const { ingestionScope, conditions } = policy;
  const rules = (conditions?.rules ?? []).map((rule) => ({ field: rule.field, passes: ruleTest(rule) }));
  const combine = conditions?.logicalOperator === 'OR' ? anyTrue : allTrue;
  return {
    ...policy,
    matches({ sourceId, values }, test) {
      if (ingestionScope && !ingestionScope.includes(sourceId ?? '')) return false;
      if (rules.length === 0) return true;
      return values && combine(rules, ({ field, passes }) => anyTrue(values[field], (value) => passes(value, test)));
    },
  };
}
