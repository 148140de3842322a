import type { ReactNode } from 'react';
import { api } from '../api';
import { useData } from '../data';
import { formatTime } from '../format';
import { href, useRoute } from '../route';
import { useSession } from '../session';
import { Opener } from '../ui/dialog';
import { Card, Page } from '../ui/page';
import { Empty, ErrorNotice, Load, Notice } from '../ui/states';
import { Table } from '../ui/table';
import { uploadProviders } from './import-upload';
import { isRunning, providerName, StatusBadge, scheduleName } from './names';
import { useProviders } from './providers';
import { Upload } from './upload';

export function SourceList(): ReactNode {
  const { can } = useSession();
  const { added } = useRoute().params;
  const providers = useProviders();
  const uploaders = uploadProviders(providers.data ?? []);
  const actions = can('create:ingestion') && (
    <>
      {uploaders.length > 0 && (
        <Opener label="Upload mail">{(close) => <Upload providers={uploaders} onClose={close} />}</Opener>
      )}
      <a className="button primary" href={href('sources/new')}>
        Add a source
      </a>
    </>
  );
  return (
    <Page title="Sources" hint="Where the archive’s mail comes from." actions={actions}>
      <ErrorNotice error={providers.error} onRetry={() => void providers.refetch()} />
      {added && <Notice tone="good">The source was added.</Notice>}
      <Card>{can('read:ingestion') ? <Rows /> : <Empty title="You may add sources, but not see them." />}</Card>
    </Page>
  );
}

function Rows(): ReactNode {
  const { can } = useSession();
  const sources = useData(['sources'], () => api.get('/ingestion-sources'), {
    refetchInterval: ({ state }) => (state.data?.some(isRunning) ? 2000 : false),
  });
  const empty = (
    <Empty title="There is no source yet.">
      {can('create:ingestion') && 'Upload a file of mail, or add a mail server.'}
    </Empty>
  );
  return (
    <Load query={sources} empty={empty}>
      {(rows) => (
        <Table
          label="Sources"
          rows={rows}
          keyOf={({ id }) => id}
          columns={[
            { title: 'Name', cell: ({ id, name }) => <a href={href(`sources/${id}`)}>{name}</a> },
            { title: 'Provider', cell: ({ provider }) => providerName(provider) },
            { title: 'Status', cell: ({ status }) => <StatusBadge status={status} /> },
            { title: 'Schedule', cell: ({ schedule }) => scheduleName(schedule) },
            { title: 'Last run', cell: (row) => <span className="nowrap">{formatTime(row.lastSyncStartedAt)}</span> },
            {
              title: 'Result',
              cell: ({ status, lastSyncStatusMessage: result }) =>
                result && <span className={status === 'error' ? 'problem' : 'muted'}>{result}</span>,
            },
          ]}
        />
      )}
    </Load>
  );
}
