import type { RetentionEvent } from '@mailkeep/core';
import type { ReactNode } from 'react';
import { api } from '../api';
import { useData } from '../data';
import { count, formatNumber } from '../format';
import { Gaps, useMatches } from '../holds/matches';
import { Confirm, Opener } from '../ui/dialog';
import { Field, useFields } from '../ui/form';
import { Card } from '../ui/page';
import { Empty, Load, Notice } from '../ui/states';
import { Table } from '../ui/table';
import { usePolicies } from './lists';
import { ReviewedDialog } from './reviewed-dialog';
import { RETENTION, Tab } from './tab';

/** A day is stored as its start in UTC, which is the day before in the west. */
const UTC_DAY = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeZone: 'UTC' });

export function Events(): ReactNode {
  const events = useData(['retention', 'events'], () => api.get(`${RETENTION}/events`));
  const create = (
    <Opener label="New event" className="primary">
      {(close) => <EventForm onClose={close} />}
    </Opener>
  );
  return (
    <Tab
      hint="An event, such as the end of a contract, starts the period of policies that count from it."
      actions={create}
    >
      <Card>
        <Load query={events} empty={<Empty title="No events yet." />}>
          {(all) => (
            <Table
              label="Events"
              rows={all}
              keyOf={({ id }) => id}
              columns={[
                { title: 'Name', cell: ({ eventName }) => eventName },
                { title: 'Type', cell: ({ eventType }) => eventType },
                { title: 'Date', cell: ({ eventTimestamp }) => UTC_DAY.format(new Date(eventTimestamp)) },
                { title: 'Query', cell: ({ targetCriteria }) => <code>{targetCriteria}</code> },
                { title: 'Messages', kind: 'number', cell: ({ emailCount }) => formatNumber(emailCount) },
                { title: 'Actions', kind: 'actions', cell: (event) => <Delete {...event} /> },
              ]}
            />
          )}
        </Load>
      </Card>
    </Tab>
  );
}

function Delete({ id, eventName, emailCount }: RetentionEvent): ReactNode {
  return (
    <Confirm
      label="Delete"
      title={`Delete “${eventName}”?`}
      onConfirm={() => api.delete(`${RETENTION}/events/{id}`, { params: { id } })}
    >
      <p>
        It no longer starts the period of {count(emailCount, 'message')}. Where an earlier event of this type covers a
        message, that one counts, and the period ends sooner.
      </p>
    </Confirm>
  );
}

function EventForm({ onClose }: { onClose(): void }): ReactNode {
  const { values, text } = useFields({ eventName: '', eventType: '', eventTimestamp: '', targetCriteria: '' });
  const policies = usePolicies().data ?? [];
  const types = new Set(policies.flatMap(({ ageFrom }) => (typeof ageFrom === 'object' ? ageFrom.event : [])));
  return (
    <ReviewedDialog
      title="New event"
      submitLabel="Record event"
      draft={values}
      effect={<Effect query={values.targetCriteria} />}
      onSubmit={() => api.post(`${RETENTION}/events`, { body: values })}
      onClose={onClose}
    >
      <Field label="Name">
        <input {...text('eventName')} maxLength={255} required />
      </Field>
      <div className="columns">
        <Field label="Event type" hint="As a policy names it.">
          <input {...text('eventType')} list="event-types" maxLength={255} required />
        </Field>
        <Field label="Date">
          <input {...text('eventTimestamp')} type="date" min="1971-01-01" required />
        </Field>
      </div>
      <datalist id="event-types">
        {[...types].map((type) => (
          <option key={type} value={type} />
        ))}
      </datalist>
      <Field label="Search query" hint="The mail that it is about, such as from:example.com.">
        <input {...text('targetCriteria')} required />
      </Field>
    </ReviewedDialog>
  );
}

function Effect({ query }: { query: string }): ReactNode {
  return (
    <Load query={useMatches(query)}>
      {(matches) => (
        <>
          <Notice tone="warning">
            It starts the period of {count(matches.total, 'message')}, under the policies that count from this type. The
            next run deletes those whose period has ended.
          </Notice>
          <Gaps {...matches} />
        </>
      )}
    </Load>
  );
}
