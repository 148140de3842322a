import type { HoldReport } from '@mailkeep/core';
import type { ReactNode } from 'react';
import { useActors } from '../audit/actors';
import { count, formatTime, humanise } from '../format';
import { href } from '../route';
import { Card } from '../ui/page';
import { PagedTable } from '../ui/pager';
import { Empty } from '../ui/states';

type Entry = HoldReport['history'][number];

interface Details {
  action?: string;
  mailbox?: string;
  emailsLinked?: number;
  emailsReleased?: number;
  searchQuery?: { query: string };
  changes?: Record<string, { after: unknown }>;
}

function describe({ actionType, details }: Entry): string {
  const { action, mailbox, emailsLinked, emailsReleased, searchQuery, changes } = details as Details;
  if (actionType === 'CREATE') return 'Created';
  if (emailsLinked !== undefined)
    return `Added ${count(emailsLinked, 'message')}${searchQuery?.query ? ` that match “${searchQuery.query}”` : ''}`;
  if (emailsReleased !== undefined) return `Released ${count(emailsReleased, 'message')}`;
  if (action === 'Acknowledge') return `Acknowledged for ${mailbox}`;
  if (changes?.isActive) return changes.isActive.after ? 'Activated' : 'Deactivated';
  const fields = Object.keys(changes ?? {}).map((field) => (field === 'caseId' ? 'case' : field));
  return fields.length > 0 ? `Changed the ${fields.join(', ')}` : humanise(action ?? actionType);
}

export function History({ entries }: { entries: Entry[] }): ReactNode {
  const { nameOf } = useActors();
  return (
    <Card title="History">
      {entries.length === 0 ? (
        <Empty title="No history." />
      ) : (
        <PagedTable
          label="History"
          rows={entries.toReversed()}
          keyOf={({ id }) => id}
          columns={[
            {
              title: 'Time',
              cell: ({ id, timestamp }) => <a href={href('audit', { entry: String(id) })}>{formatTime(timestamp)}</a>,
            },
            { title: 'Change', cell: describe },
            { title: 'By', cell: ({ actorIdentifier }) => nameOf(actorIdentifier) },
          ]}
        />
      )}
    </Card>
  );
}
