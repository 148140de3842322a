import type { HoldReport } from '@mailkeep/core';
import type { ReactNode } from 'react';
import { api } from '../api';
import { formatBytes, formatNumber, formatTime } from '../format';
import { FormDialog, Opener } from '../ui/dialog';
import { Card } from '../ui/page';
import { PagedTable } from '../ui/pager';
import { Badge, Empty } from '../ui/states';
import { HOLDS } from './basics';

export function Custodians({ id, mailboxes }: { id: string; mailboxes: HoldReport['mailboxes'] }): ReactNode {
  return (
    <Card title="Custodians">
      {mailboxes.length === 0 ? (
        <Empty title="No custodians yet.">A mailbox appears here once its mail is held.</Empty>
      ) : (
        <PagedTable
          label="Custodians"
          rows={mailboxes}
          keyOf={({ mailbox }) => mailbox}
          columns={[
            { title: 'Mailbox', cell: ({ mailbox }) => mailbox },
            { title: 'Messages', kind: 'number', cell: ({ messages }) => formatNumber(messages) },
            { title: 'Size', kind: 'number', cell: ({ bytes }) => formatBytes(bytes) },
            {
              title: 'Acknowledged',
              cell: ({ acknowledgedAt }) => (acknowledgedAt ? formatTime(acknowledgedAt) : <Badge>Not yet</Badge>),
            },
            {
              title: 'Actions',
              kind: 'actions',
              cell: ({ mailbox, acknowledgedAt }) => !acknowledgedAt && <Acknowledge id={id} mailbox={mailbox} />,
            },
          ]}
        />
      )}
    </Card>
  );
}

function Acknowledge({ id, mailbox }: { id: string; mailbox: string }): ReactNode {
  return (
    <Opener label="Record acknowledgement">
      {(close) => (
        <FormDialog
          title="Record the acknowledgement?"
          submitLabel="Record"
          onSubmit={() => api.post(`${HOLDS}/{id}/acknowledgements`, { params: { id }, body: { mailbox } })}
          onClose={close}
        >
          <p>The custodian of {mailbox} has confirmed the notice of this hold. The record cannot be taken back.</p>
        </FormDialog>
      )}
    </Opener>
  );
}
