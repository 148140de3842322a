import type { ReactNode } from 'react';
import { Page } from '../ui/page';

export const RETENTION = '/enterprise/retention-policy';

const TABS = [
  { label: 'Policies', path: 'retention' },
  { label: 'Simulator', path: 'retention/simulator' },
  { label: 'Labels', path: 'retention/labels' },
  { label: 'Events', path: 'retention/events' },
  { label: 'Runs', path: 'retention/runs' },
  { label: 'Erasure', path: 'retention/erasure' },
];

export function Tab({
  hint,
  actions,
  children,
}: {
  hint: string;
  actions?: ReactNode;
  children: ReactNode;
}): ReactNode {
  return (
    <Page title="Retention" tabs={TABS}>
      <div className="retention-intro">
        <p className="muted">{hint}</p>
        {actions && <div className="row">{actions}</div>}
      </div>
      {children}
    </Page>
  );
}
