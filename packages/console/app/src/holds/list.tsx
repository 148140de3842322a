import type { ReactNode } from 'react';
import { api } from '../api';
import { useData } from '../data';
import { formatDay, formatNumber } from '../format';
import { href } from '../route';
import { Opener } from '../ui/dialog';
import { Card, Page } from '../ui/page';
import { Empty, Load } from '../ui/states';
import { Table } from '../ui/table';
import { caseName, HOLDS, HoldState, useCases } from './basics';
import { HoldForm } from './form';

export function HoldList(): ReactNode {
  const holds = useData(['holds', 'list'], () => api.get(HOLDS));
  const cases = useCases().data;
  const create = (
    <Opener label="New hold" className="primary">
      {(close) => <HoldForm onClose={close} />}
    </Opener>
  );
  return (
    <Page title="Legal holds" hint="Mail under an active hold cannot be deleted, by anyone." actions={create}>
      <Card>
        <Load query={holds} empty={<Empty title="No holds yet.">Create one to preserve the mail of a matter.</Empty>}>
          {(all) => (
            <Table
              label="Legal holds"
              rows={all.toReversed()}
              keyOf={({ id }) => id}
              columns={[
                { title: 'Name', cell: ({ id, name }) => <a href={href(`holds/${id}`)}>{name}</a> },
                { title: 'Case', cell: (hold) => caseName(cases, hold) },
                { title: 'Kind', cell: ({ scope }) => (scope ? 'Standing' : 'Plain') },
                { title: 'State', cell: (hold) => <HoldState hold={hold} /> },
                { title: 'Created', cell: ({ createdAt }) => formatDay(createdAt) },
                { title: 'Messages', kind: 'number', cell: ({ emailCount }) => formatNumber(emailCount) },
              ]}
            />
          )}
        </Load>
      </Card>
    </Page>
  );
}
