import type { AgeFrom, RetentionCondition, RetentionConditions } from '@mailkeep/core';

export const FIELDS: Record<RetentionCondition['field'], string> = {
  sender: 'Sender',
  recipient: 'A recipient',
  subject: 'Subject',
  attachment_type: 'An attachment type',
};

export const OPERATORS: Record<RetentionCondition['operator'], string> = {
  equals: 'is',
  not_equals: 'is not',
  contains: 'contains',
  not_contains: 'does not contain',
  starts_with: 'starts with',
  ends_with: 'ends with',
  domain_match: 'has the domain',
  regex_match: 'matches the pattern',
};

export function describeConditions(conditions: RetentionConditions | null): string {
  if (!conditions?.rules.length) return 'All mail';
  return conditions.rules
    .map(({ field, operator, value }, index) => {
      const subject = index === 0 ? FIELDS[field] : FIELDS[field].toLowerCase();
      return `${subject} ${OPERATORS[operator]} “${value}”`;
    })
    .join(conditions.logicalOperator === 'AND' ? ' and ' : ' or ');
}

export function describeStart(ageFrom: AgeFrom): string {
  if (typeof ageFrom === 'object') return `from the event “${ageFrom.event}”`;
  return ageFrom === 'sentAt' ? 'from sending' : 'from archiving';
}
