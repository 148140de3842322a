import type { RetentionPolicy } from '@mailkeep/core';
import type { ReactNode } from 'react';
import { count } from '../format';
import { useMatches } from '../holds/matches';
import { Load, Notice } from '../ui/states';

type Reach = Pick<RetentionPolicy, 'retentionPeriodDays' | 'ageFrom' | 'ingestionScope'>;

const DAY_MS = 86_400_000;

/**
 * The most that these policies can expire today. Only a run can try their conditions on the mail,
 * so this counts by age and source alone.
 */
export function Exposure({ policies }: { policies: Reach[] }): ReactNode {
  const days = Math.min(...policies.map(({ retentionPeriodDays }) => retentionPeriodDays));
  const isByAge = policies.every(({ ageFrom }) => ageFrom === 'sentAt');
  const sources = [...new Set(policies.flatMap(({ ingestionScope }) => ingestionScope ?? []))];
  // A search takes no more sources than this.
  const isScoped = policies.every(({ ingestionScope }) => ingestionScope) && sources.length <= 100;
  const matches = useMatches('', {
    dateTo: isByAge ? new Date(Math.max(0, Date.now() - days * DAY_MS)).toISOString().slice(0, 10) : undefined,
    sources: isScoped ? sources : undefined,
  });
  return (
    <Load query={matches}>
      {({ total, unindexed }) =>
        total + unindexed === 0 ? (
          <Notice>No message is old enough to expire today. Mail is deleted for good once it is.</Notice>
        ) : (
          <Notice tone="warning">
            <span>
              The next run may delete <strong>up to {count(total + unindexed, 'message')}</strong> for good. Conditions,
              longer policies, labels and holds may keep some of them. A dry run gives the exact list.
            </span>
          </Notice>
        )
      }
    </Load>
  );
}
