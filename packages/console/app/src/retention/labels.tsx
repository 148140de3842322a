import type { Label } from '@mailkeep/core';
import type { ReactNode } from 'react';
import { api } from '../api';
import { useData } from '../data';
import { count, formatNumber, formatPeriod } from '../format';
import { Confirm, FormDialog, Opener } from '../ui/dialog';
import { Field, useFields } from '../ui/form';
import { Noted } from '../ui/noted';
import { Card } from '../ui/page';
import { Badge, Empty, Load } from '../ui/states';
import { Table } from '../ui/table';
import { PeriodField } from './period-field';
import { RETENTION, Tab } from './tab';

export function Labels(): ReactNode {
  const labels = useData(['retention', 'labels'], () => api.get(`${RETENTION}/labels`));
  const create = (
    <Opener label="New label" className="primary">
      {(close) => <LabelForm onClose={close} />}
    </Opener>
  );
  return (
    <Tab hint="A label on a message replaces the period of the policies, even if it is shorter." actions={create}>
      <Card>
        <Load query={labels} empty={<Empty title="No labels yet.">Create one, and set it on a message’s page.</Empty>}>
          {(all) => (
            <Table
              label="Labels"
              rows={all}
              keyOf={({ id }) => id}
              columns={[
                { title: 'Name', cell: ({ name, description }) => <Noted note={description}>{name}</Noted> },
                { title: 'Period', cell: ({ retentionPeriodDays }) => formatPeriod(retentionPeriodDays) },
                {
                  title: 'State',
                  cell: ({ isDisabled }) =>
                    isDisabled ? <Badge>Disabled</Badge> : <Badge tone="good">Available</Badge>,
                },
                { title: 'Messages', kind: 'number', cell: ({ appliedEmailCount }) => formatNumber(appliedEmailCount) },
                { title: 'Actions', kind: 'actions', cell: (label) => <Actions label={label} /> },
              ]}
            />
          )}
        </Load>
      </Card>
    </Tab>
  );
}

function Actions({ label }: { label: Label }): ReactNode {
  const { id, name, isDisabled, appliedEmailCount } = label;
  const messages = count(appliedEmailCount, 'message');
  const [verb, effect] =
    appliedEmailCount === 0
      ? ['Delete', 'No message has this label.']
      : isDisabled
        ? ['Delete', `It is taken off ${messages}. The policies then decide, and the next run may delete that mail.`]
        : ['Disable', `It can no longer be set, but goes on governing ${messages}. This cannot be undone.`];
  const expect = verb === 'Disable' ? 'disabled' : 'deleted';
  return (
    <>
      <Opener label="Edit">{(close) => <LabelForm label={label} onClose={close} />}</Opener>
      <Confirm
        label={verb}
        title={`${verb} “${name}”?`}
        onConfirm={() => api.delete(`${RETENTION}/labels/{id}`, { params: { id }, query: { expect } })}
      >
        <p>{effect}</p>
      </Confirm>
    </>
  );
}

function LabelForm({ label, onClose }: { label?: Label; onClose(): void }): ReactNode {
  const { values, text } = useFields({
    name: label?.name ?? '',
    description: label?.description ?? '',
    retentionPeriodDays: String(label?.retentionPeriodDays ?? ''),
  });
  const body = {
    name: values.name,
    description: values.description || null,
    retentionPeriodDays: Number(values.retentionPeriodDays),
  };
  const isInUse = Boolean(label?.appliedEmailCount);
  return (
    <FormDialog
      title={label ? 'Edit the label' : 'New label'}
      submitLabel={label ? 'Save label' : 'Create label'}
      onSubmit={() =>
        label
          ? api.put(`${RETENTION}/labels/{id}`, { params: { id: label.id }, body })
          : api.post(`${RETENTION}/labels`, { body })
      }
      onClose={onClose}
    >
      <Field label="Name">
        <input {...text('name')} maxLength={255} required />
      </Field>
      <Field label="Description">
        <input {...text('description')} maxLength={1000} />
      </Field>
      <PeriodField
        {...text('retentionPeriodDays')}
        disabled={isInUse}
        hint={isInUse ? 'The label is in use, so its period stays.' : undefined}
      />
    </FormDialog>
  );
}
