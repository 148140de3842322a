import { domainToUnicode } from 'node:url';
import type { MessageRecord } from '../contracts/records.js';
import type { RetentionCondition, RetentionPolicyRecord } from '../contracts/retention-records.js';
import { allTrue, anyTrue, type Truth } from '../truth.js';

/** A pattern gets the text as it is, since lower case changes the length of some. */
interface Value {
  text: string;
  folded: string;
}

/** What a policy can ask about a message.  */
export interface Traits {
  sourceId: string | undefined;
  /** Nothing if the message could not be parsed. */
  values: Record<RetentionCondition['field'], Value[]> | undefined;
}

/** A made-up message, on which `retention.evaluate` tries the policies. */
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

const fold = (text: string): string => text.normalize('NFC').toLowerCase().replaceAll('ς', 'σ');
const foldAddress = (text: string): string =>
  fold(text.replace(/\bxn--[a-z\d-]+/gi, (label) => domainToUnicode(label) || label));
const withDot = (type: string): string => (type.startsWith('.') ? type : `.${type}`);
const valueBy =
  (how: typeof fold) =>
  (text: string): Value => ({ text: text.normalize('NFC'), folded: how(text) });

export function traitsOf({ sender, recipients, subject, attachmentTypes, ingestionSourceId }: EmailMetadata): Traits {
  const values = {
    sender: [sender].map(valueBy(foldAddress)),
    recipient: recipients.map(valueBy(foldAddress)),
    subject: [subject].map(valueBy(fold)),
    attachment_type: attachmentTypes.map(withDot).map(valueBy(fold)),
  };
  return { sourceId: ingestionSourceId, values };
}

/** Up to three, as in `.tar.gz.asc`. */
const EXTENSIONS = /(\.[^./\\\s]+){1,3}$/;

export function messageTraits({ senderEmail, recipients, subject, attachments, ...message }: MessageRecord): Traits {
  if (message.parseError !== null) return { sourceId: message.ingestionSourceId, values: undefined };
  return traitsOf({
    sender: senderEmail ?? '',
    recipients: recipients.map(({ email }) => email),
    subject,
    attachmentTypes: attachments.flatMap(({ filename }) => EXTENSIONS.exec(filename?.trim() ?? '')?.[0] ?? []),
    ingestionSourceId: message.ingestionSourceId,
  });
}

const OPERATORS: Record<
  Exclude<RetentionCondition['operator'], 'regex_match'>,
  (value: string, wanted: string) => boolean
> = {
  equals: (value, wanted) => value === wanted,
  not_equals: (value, wanted) => value !== wanted,
  contains: (value, wanted) => value.includes(wanted),
  not_contains: (value, wanted) => !value.includes(wanted),
  starts_with: (value, wanted) => value.startsWith(wanted),
  ends_with: (value, wanted) => value.endsWith(wanted),
  domain_match: (value, wanted) => value.endsWith(wanted.startsWith('@') ? wanted : `@${wanted}`),
};

function lastExtensions(text: string, count: number): string {
  return `.${text.split('.').slice(1).slice(-count).join('.')}`;
}

function ruleTest({ field, operator, value: given }: RetentionCondition): (value: Value, test: PatternTest) => Truth {
  const isType = field === 'attachment_type';
  if (operator === 'regex_match') {
    if (field === 'subject') return ({ text }, test) => test(given, text);
    return ({ text, folded }, test) =>
      anyTrue(isType ? [lastExtensions(text, 1)] : [text, folded], (form) => test(given, form));
  }
  // A space may be meant in a subject. In an address or an extension it was pasted along.
  const own = field === 'subject' ? fold(given) : foldAddress(given.trim() || given);
  const wanted = isType && operator.endsWith('equals') ? withDot(own) : own;
  const count = withDot(own).split('.').length - 1;
  return ({ folded }) => OPERATORS[operator](isType ? lastExtensions(folded, count) : folded, wanted);
}

export interface CompiledPolicy extends RetentionPolicyRecord {
  matches(traits: Traits, test: PatternTest): Truth;
}

export function compilePolicy(policy: RetentionPolicyRecord): CompiledPolicy {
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
