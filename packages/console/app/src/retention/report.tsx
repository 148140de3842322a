import type { ReportItem, RetentionRun } from '@mailkeep/core';
import { Download } from 'lucide-react';
import type { ReactNode } from 'react';
import { api, apiUrl } from '../api';
import { useData } from '../data';
import { formatDay, formatPeriod } from '../format';
import { href } from '../route';
import { Noted } from '../ui/noted';
import { Card } from '../ui/page';
import { PagedTable } from '../ui/pager';
import { Badge, Empty, Load } from '../ui/states';
import { RETENTION } from './tab';

/** A report comes whole, so a longer one is only offered as a file. */
const MAX_SHOWN = 20_000;

const OUTCOMES: Record<ReportItem['outcome'], ReactNode> = {
  expired: <Badge tone="warning">Expired</Badge>,
  deleted: <Badge>Deleted</Badge>,
  kept: <Badge tone="good">Kept</Badge>,
};

export function Report({ run }: { run: RetentionRun }): ReactNode {
  const { id, status } = run;
  const isTooLong = run.expired + run.errors > MAX_SHOWN;
  const report = useData(
    ['retention', 'report', id, status],
    async (signal) => {
      const { items, kept } = await api.get(`${RETENTION}/runs/{id}/report`, { params: { id }, signal });
      return [...kept, ...items];
    },
    // Each reading is audited, and it changes only with the status.
    { enabled: !isTooLong, staleTime: 'static', gcTime: 0 },
  );
  const download = (isTooLong || report.isSuccess) && (
    <a className="button" href={apiUrl(`${RETENTION}/runs/${id}/report`, { format: 'csv' })} download>
      <Download />
      Download CSV
    </a>
  );
  return (
    <Card title="Report" actions={download}>
      {isTooLong ? (
        <Empty title="The report is too long to show here.">The CSV file lists every message.</Empty>
      ) : (
        <Load query={report} empty={<Empty title="No message had expired." />}>
          {(items) => (
            <PagedTable
              label="Report"
              rows={items}
              keyOf={(item) => item.id}
              columns={[
                { title: 'Message', cell: (item) => <Message {...item} /> },
                { title: 'Sent', cell: ({ sentAt }) => <span className="nowrap">{formatDay(sentAt)}</span> },
                {
                  title: 'Rule',
                  cell: ({ governingRule: rule }) => rule && `${rule.name}, ${formatPeriod(rule.retentionPeriodDays)}`,
                },
                {
                  title: 'Period ended',
                  cell: ({ expiresAt }) => <span className="nowrap">{formatDay(expiresAt)}</span>,
                },
                { title: 'Outcome', cell: ({ outcome, reason }) => <Noted note={reason}>{OUTCOMES[outcome]}</Noted> },
              ]}
            />
          )}
        </Load>
      )}
    </Card>
  );
}

function Message({ id, subject, userEmail }: ReportItem): ReactNode {
  // Of a deleted message, only the id is left.
  if (userEmail === null) return <code>{id}</code>;
  return (
    <Noted note={userEmail}>
      <a href={href('search', { id })}>{subject || '(no subject)'}</a>
    </Noted>
  );
}
