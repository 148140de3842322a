import type { Rule, Subject } from '@mailkeep/core';
import type { ReactNode } from 'react';

const SUBJECTS: Partial<Record<Subject, string>> = {
  archive: 'mail',
  ingestion: 'sources',
  audit: 'the audit log',
  dashboard: 'the dashboard',
  all: 'everything',
};
const LIST = new Intl.ListFormat('en');

/** The rules in words, one a line. */
export function RuleText({ rules }: { rules: readonly Rule[] }): ReactNode {
  if (rules.length === 0) return <span className="muted">May do nothing</span>;
  return [...new Map(rules.map((rule) => [JSON.stringify(rule), rule]))].map(
    ([key, { action, subject, conditions, inverted }]) => (
      <div key={key}>
        {inverted ? <strong>May never</strong> : 'May'} {LIST.format([action].flat())}{' '}
        {LIST.format([subject].flat().map((each) => SUBJECTS[each] ?? each))}
        {conditions && Object.keys(conditions).length > 0 && (
          <>
            {' '}
            where <code>{JSON.stringify(conditions)}</code>
          </>
        )}
      </div>
    ),
  );
}
