import type { Simulation } from '@mailkeep/core';
import { type ReactNode, useState } from 'react';
import { api } from '../api';
import { formatPeriod } from '../format';
import { listOf } from '../holds/matches';
import { Field, Form, useFields } from '../ui/form';
import { Card } from '../ui/page';
import { Empty, ErrorNotice, Load, Notice } from '../ui/states';
import { Table } from '../ui/table';
import { usePolicies, useSources } from './lists';
import { RETENTION, Tab } from './tab';
import { describeStart } from './wording';

export function Simulator(): ReactNode {
  const sources = useSources();
  const { values, text } = useFields({
    sender: '',
    recipients: '',
    subject: '',
    attachmentTypes: '',
    ingestionSourceId: '',
  });
  const [last, setLast] = useState<{ of: typeof values; result: Simulation }>();
  async function simulate(): Promise<void> {
    const emailMetadata = {
      sender: values.sender.trim(),
      recipients: listOf(values.recipients),
      subject: values.subject,
      attachmentTypes: listOf(values.attachmentTypes),
      ingestionSourceId: values.ingestionSourceId || undefined,
    };
    setLast({ of: values, result: await api.post(`${RETENTION}/policies/evaluate`, { body: { emailMetadata } }) });
  }
  return (
    <Tab hint="See what the policies that are on would do with a message. Nothing is changed.">
      <div className="cards retention-pair">
        <Card title="Message">
          <Form submitLabel="Simulate" onSubmit={simulate}>
            <Field label="Sender">
              <input {...text('sender')} inputMode="email" />
            </Field>
            <Field label="Recipients" hint="Separated by commas.">
              <input {...text('recipients')} inputMode="email" />
            </Field>
            <Field label="Subject">
              <input {...text('subject')} />
            </Field>
            <div className="columns">
              <Field label="Attachment types">
                <input {...text('attachmentTypes')} placeholder=".pdf, .xlsx" />
              </Field>
              <Field label="Source">
                <select {...text('ingestionSourceId')}>
                  <option value="">None</option>
                  {sources.data?.map(({ id, name }) => (
                    <option key={id} value={id}>
                      {name}
                    </option>
                  ))}
                </select>
              </Field>
            </div>
            <ErrorNotice error={sources.error} />
          </Form>
        </Card>
        <Card title="Result">
          {last?.of === values ? <Outcome {...last.result} /> : <Empty title="Describe a message and simulate it." />}
        </Card>
      </div>
    </Tab>
  );
}

function Outcome({ appliedRetentionDays, matchingPolicyIds, doubt }: Simulation): ReactNode {
  const policies = usePolicies();
  if (doubt) return <Notice tone="warning">In doubt, so it is kept. {doubt}</Notice>;
  if (matchingPolicyIds.length === 0) return <Notice>No policy matches, so it is kept.</Notice>;
  return (
    <Load query={policies}>
      {(all) => {
        const matching = all.filter(({ id }) => matchingPolicyIds.includes(id));
        const isWaiting = matching.some(({ ageFrom }) => typeof ageFrom === 'object');
        return (
          <>
            <Notice tone="good">
              Kept {isWaiting && 'until its event and then '}for {formatPeriod(appliedRetentionDays)}, then deleted.
            </Notice>
            <Table
              label="Matching policies"
              rows={matching}
              keyOf={({ id }) => id}
              columns={[
                { title: 'Policy', cell: ({ name }) => name },
                {
                  title: 'Period',
                  cell: ({ retentionPeriodDays, ageFrom }) =>
                    `${formatPeriod(retentionPeriodDays)} ${describeStart(ageFrom)}`,
                },
              ]}
            />
          </>
        );
      }}
    </Load>
  );
}
