import type { RetentionCondition, RetentionConditions } from '@mailkeep/core';
import { Plus, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { FIELDS, OPERATORS } from './wording';

const MAX_RULES = 50;
const EXAMPLES: Record<RetentionCondition['field'], string> = {
  sender: 'pat@example.com',
  recipient: 'pat@example.com',
  subject: 'invoice',
  attachment_type: '.pdf',
};

interface Props<Value> {
  value: Value;
  onChange(value: Value): void;
}

export function RuleBuilder({ value, onChange }: Props<RetentionConditions>): ReactNode {
  const { logicalOperator, rules } = value;
  const setRules = (next: RetentionCondition[]): void => onChange({ logicalOperator, rules: next });
  return (
    <fieldset className="stack">
      <legend>Conditions</legend>
      {rules.length === 0 && <p className="muted">With no condition, the policy covers all mail.</p>}
      {rules.length > 1 && (
        <div className="row">
          <select
            aria-label="Combine the conditions"
            value={logicalOperator}
            onChange={({ target }) => onChange({ rules, logicalOperator: target.value === 'OR' ? 'OR' : 'AND' })}
          >
            <option value="AND">All must be met</option>
            <option value="OR">Any one is enough</option>
          </select>
        </div>
      )}
      {rules.map((rule, index) => (
        <Rule
          // biome-ignore lint/suspicious/noArrayIndexKey: a rule has no id, and its row has no state
          key={index}
          number={index + 1}
          value={rule}
          onChange={(changed) => setRules(rules.with(index, changed))}
          onRemove={() => setRules(rules.toSpliced(index, 1))}
        />
      ))}
      <div className="row">
        <button
          type="button"
          disabled={rules.length >= MAX_RULES}
          onClick={() => setRules([...rules, { field: 'sender', operator: 'contains', value: '' }])}
        >
          <Plus />
          Add a condition
        </button>
        {rules.length > 0 && <small className="muted">Case is ignored. A domain does not cover its subdomains.</small>}
      </div>
    </fieldset>
  );
}

function Rule(props: Props<RetentionCondition> & { number: number; onRemove(): void }): ReactNode {
  const { number, value: rule, onChange, onRemove } = props;
  const choice = (part: 'field' | 'operator', names: Record<string, string>): ReactNode => (
    <select
      aria-label={`Condition ${number} ${part}`}
      value={rule[part]}
      onChange={({ target }) => onChange({ ...rule, [part]: target.value })}
    >
      {Object.entries(names).map(([key, name]) => (
        <option key={key} value={key}>
          {name}
        </option>
      ))}
    </select>
  );
  return (
    <div className="rule">
      {choice('field', FIELDS)}
      {choice('operator', OPERATORS)}
      <input
        aria-label={`Condition ${number} value`}
        placeholder={rule.operator === 'domain_match' ? 'example.com' : EXAMPLES[rule.field]}
        value={rule.value}
        maxLength={rule.operator === 'regex_match' ? 200 : 500}
        required
        onChange={({ target }) => onChange({ ...rule, value: target.value })}
      />
      <button type="button" className="plain" aria-label={`Remove condition ${number}`} onClick={onRemove}>
        <X />
      </button>
    </div>
  );
}
