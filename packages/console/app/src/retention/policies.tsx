import type { RetentionPolicy } from '@mailkeep/core';
import type { ReactNode } from 'react';
import { api } from '../api';
import { count, formatPeriod } from '../format';
import { useIsCounting } from '../holds/matches';
import { Confirm, Opener } from '../ui/dialog';
import { Noted } from '../ui/noted';
import { Card } from '../ui/page';
import { Badge, Empty, Load } from '../ui/states';
import { Table } from '../ui/table';
import { Exposure } from './exposure';
import { usePolicies, useSources } from './lists';
import { PolicyForm } from './policy-form';
import { RETENTION, Tab } from './tab';
import { describeConditions, describeStart } from './wording';

export function Policies(): ReactNode {
  const policies = usePolicies();
  const sources = useSources().data;
  const sourceNames = (ids: readonly string[]): string =>
    sources && ids.length <= 3
      ? `From ${ids.map((id) => sources.find((source) => source.id === id)?.name ?? 'a removed source').join(', ')}`
      : `From ${count(ids.length, 'source')}`;
  const create = (
    <Opener label="New policy" className="primary">
      {(close) => <PolicyForm all={policies.data ?? []} onClose={close} />}
    </Opener>
  );
  return (
    <Tab hint="Of the policies that match a message, the longest decides. With no match, it is kept." actions={create}>
      <Card>
        <Load query={policies} empty={<Empty title="No policies yet.">Mail without a label is kept for ever.</Empty>}>
          {(all) => (
            <Table
              label="Policies"
              rows={all}
              keyOf={({ id }) => id}
              columns={[
                { title: 'Name', cell: ({ name, description }) => <Noted note={description}>{name}</Noted> },
                {
                  title: 'Covers',
                  cell: ({ conditions, ingestionScope }) => (
                    <Noted note={ingestionScope && sourceNames(ingestionScope)}>{describeConditions(conditions)}</Noted>
                  ),
                },
                {
                  title: 'Period',
                  cell: ({ retentionPeriodDays, ageFrom }) => (
                    <Noted note={describeStart(ageFrom)}>{formatPeriod(retentionPeriodDays)}</Noted>
                  ),
                },
                {
                  title: 'State',
                  cell: ({ isActive }) => (isActive ? <Badge tone="good">On</Badge> : <Badge>Off</Badge>),
                },
                { title: 'Actions', kind: 'actions', cell: (policy) => <Actions policy={policy} all={all} /> },
              ]}
            />
          )}
        </Load>
      </Card>
    </Tab>
  );
}

function Actions({ policy, all }: { policy: RetentionPolicy; all: RetentionPolicy[] }): ReactNode {
  const { id, name, isActive } = policy;
  const path = `${RETENTION}/policies/{id}` as const;
  const toggle = isActive ? 'Switch off' : 'Switch on';
  const heirs = all.filter((other) => other.isActive && other.id !== id);
  const withdrawal = (
    <>
      <p>
        Its mail is no longer protected from erasure by this period.{' '}
        {heirs.length > 0
          ? 'The other policies then decide, and their periods may be shorter.'
          : 'No other policy is on, so no message expires because of this.'}
      </p>
      {heirs.length > 0 && <Exposure policies={heirs} />}
    </>
  );
  const isCounting = useIsCounting();
  return (
    <>
      <Opener label="Edit">{(close) => <PolicyForm policy={policy} all={all} onClose={close} />}</Opener>
      <Confirm
        label={toggle}
        isWaiting={isCounting}
        title={`${toggle} “${name}”?`}
        onConfirm={() => api.put(path, { params: { id }, body: { isEnabled: !isActive } })}
      >
        {isActive ? withdrawal : <Exposure policies={[policy]} />}
      </Confirm>
      <Confirm
        label="Delete"
        isWaiting={isCounting}
        title={`Delete “${name}”?`}
        onConfirm={() => api.delete(path, { params: { id } })}
      >
        {isActive ? withdrawal : <p>It is off, so no message is affected.</p>}
      </Confirm>
    </>
  );
}
