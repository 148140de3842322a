import type { AuditEntry } from '@mailkeep/core';
import type { ReactNode } from 'react';
import { api } from '../api';
import { useData } from '../data';
import { humanise } from '../format';
import { go, href, type Params, useRoute } from '../route';
import { Opener } from '../ui/dialog';
import { Card, Page } from '../ui/page';
import { Pager } from '../ui/pager';
import { Empty, Load } from '../ui/states';
import { Table } from '../ui/table';
import { useActors } from './actors';
import { CheckpointDialog } from './checkpoint';
import { EntryDialog } from './entry';
import { ExportDialog } from './export';
import { Filters } from './filters';
import { AUDIT, filterParams, filtersOf } from './selection';
import { VerifyDialog } from './verify';
import { Result, wordFor } from './wording';

const PAGE_SIZE = 50;
const TO_THE_SECOND = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'medium' });

export default function View(): ReactNode {
  const { params } = useRoute();
  const filters = filterParams(params);
  const page = Math.max(1, Math.trunc(Number(params.page)) || 1);
  const query = { ...filtersOf(params), page, limit: PAGE_SIZE };
  const entries = useData(['audit', 'entries', query], (signal) => api.get(AUDIT, { query, signal }));
  const actions = (
    <>
      <Opener label="Export">{(close) => <ExportDialog filters={filtersOf(params)} onClose={close} />}</Opener>
      <Opener label="Checkpoint">{(close) => <CheckpointDialog onClose={close} />}</Opener>
      <Opener label="Verify the log" className="primary">
        {(close) => <VerifyDialog onClose={close} />}
      </Opener>
    </>
  );
  return (
    <Page title="Audit log" hint="Who did what, and when. Each entry is chained to the one before." actions={actions}>
      <Card>
        <Filters key={JSON.stringify(filters)} filters={filters} />
      </Card>
      <Card>
        <Load query={entries}>
          {({ data, meta: { total } }) =>
            data.length === 0 ? (
              <Empty title="No entries match.">
                {total > 0 && <a href={href('audit', filters)}>Go to the first page</a>}
              </Empty>
            ) : (
              <>
                <Entries rows={data} params={params} />
                <Pager
                  page={page}
                  size={PAGE_SIZE}
                  total={total}
                  onChange={(next) => go('audit', { ...filters, page: String(next) })}
                />
              </>
            )
          }
        </Load>
      </Card>
      {params.entry && (
        <EntryDialog
          number={params.entry}
          onClose={() => go('audit', { ...params, entry: undefined }, { replace: true })}
        />
      )}
    </Page>
  );
}

function Entries({ rows, params }: { rows: AuditEntry[]; params: Params }): ReactNode {
  const { nameOf } = useActors();
  return (
    <Table
      label="Audit entries"
      rows={rows}
      keyOf={({ id }) => id}
      columns={[
        {
          title: 'Entry',
          cell: ({ id }) => (
            <a className="nowrap" href={href('audit', { ...params, entry: String(id) })}>
              No. {id}
            </a>
          ),
        },
        { title: 'Time', cell: ({ timestamp }) => TO_THE_SECOND.format(new Date(timestamp)) },
        { title: 'Actor', cell: ({ actorIdentifier }) => nameOf(actorIdentifier) },
        {
          title: 'Action',
          cell: ({ actionType, details: { action } }) => (
            <>
              {wordFor(actionType)} {typeof action === 'string' && <span className="muted">{humanise(action)}</span>}
            </>
          ),
        },
        {
          title: 'Target',
          cell: ({ targetType, details: { name } }) => (
            <>
              {wordFor(targetType)} {typeof name === 'string' && <span className="muted">{name}</span>}
            </>
          ),
        },
        { title: 'Result', cell: ({ result }) => <Result result={result} /> },
      ]}
    />
  );
}
