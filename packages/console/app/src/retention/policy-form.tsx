import type { AgeFrom, RetentionConditions, RetentionPolicy } from '@mailkeep/core';
import { ApiError } from '@mailkeep/http/client';
import type { ReactNode } from 'react';
import { api } from '../api';
import { formatPeriod } from '../format';
import { Check, Field, useFields } from '../ui/form';
import { Exposure } from './exposure';
import { PeriodField } from './period-field';
import { ReviewedDialog } from './reviewed-dialog';
import { RuleBuilder } from './rule-builder';
import { SourceScope } from './source-scope';
import { RETENTION } from './tab';
import { describeConditions, describeStart } from './wording';

const NO_CONDITIONS: RetentionConditions = { logicalOperator: 'AND', rules: [] };

function coverOf(policy: Pick<RetentionPolicy, 'conditions' | 'ingestionScope' | 'ageFrom'>): string {
  return JSON.stringify([policy.conditions, policy.ingestionScope, policy.ageFrom]);
}

/** The server names a condition by its path in the request. */
function nameCondition(error: unknown): never {
  for (const { field, message } of (error instanceof ApiError && error.errors) || []) {
    const index = /^conditions\.rules\.(\d+)/.exec(field)?.[1];
    if (index) throw new Error(`Condition ${Number(index) + 1}: ${message}`);
  }
  throw error;
}

/** Without `policy`, it creates one. */
export function PolicyForm(props: { policy?: RetentionPolicy; all: RetentionPolicy[]; onClose(): void }): ReactNode {
  const { policy, all, onClose } = props;
  const from = policy?.ageFrom ?? 'sentAt';
  const { values, text, check, set } = useFields({
    name: policy?.name ?? '',
    description: policy?.description ?? '',
    priority: String(policy?.priority ?? Math.max(0, ...all.map(({ priority }) => priority)) + 1),
    retentionPeriodDays: String(policy?.retentionPeriodDays ?? ''),
    start: typeof from === 'object' ? 'event' : from,
    event: typeof from === 'object' ? from.event : '',
    conditions: policy?.conditions ?? NO_CONDITIONS,
    ingestionScope: policy?.ingestionScope ?? null,
    isEnabled: policy?.isActive ?? true,
  });
  const { start, event, ...fields } = values;
  const body = {
    ...fields,
    description: values.description || null,
    priority: Number(values.priority),
    retentionPeriodDays: Number(values.retentionPeriodDays),
    actionOnExpiry: 'delete_permanently' as const,
    conditions: values.conditions.rules.length > 0 ? values.conditions : null,
    ageFrom: (start === 'event' ? { event } : start) as AgeFrom,
  };

  const isSameCover = policy && coverOf(policy) === coverOf(body);
  const isHarmless = !body.isEnabled || (isSameCover && body.retentionPeriodDays >= policy.retentionPeriodDays);
  // Mail that it no longer covers falls to the other policies.
  const heirs = policy && !isSameCover ? all.filter(({ id, isActive }) => isActive && id !== policy.id) : [];
  const effect = !isHarmless && (
    <>
      <p>
        {describeConditions(body.conditions)}: deleted {formatPeriod(body.retentionPeriodDays)}{' '}
        {describeStart(body.ageFrom)}.
        {policy && ` Until now: ${formatPeriod(policy.retentionPeriodDays)} ${describeStart(policy.ageFrom)}.`}
        {heirs.length > 0 && ' Mail that it no longer covers falls to the other policies.'}
      </p>
      <Exposure policies={[body, ...heirs]} />
    </>
  );
  const save = (): Promise<unknown> =>
    policy
      ? api.put(`${RETENTION}/policies/{id}`, { params: { id: policy.id }, body: { ...body, isEnabled: undefined } })
      : api.post(`${RETENTION}/policies`, { body });

  return (
    <ReviewedDialog
      title={policy ? 'Edit the policy' : 'New policy'}
      submitLabel={policy ? 'Save policy' : 'Create policy'}
      draft={body}
      effect={effect}
      // The server reads an empty list as every source.
      isDisabled={values.ingestionScope?.length === 0}
      onSubmit={() => save().catch(nameCondition)}
      onClose={onClose}
    >
      <div className="columns">
        <Field label="Name">
          <input {...text('name')} maxLength={255} required />
        </Field>
        <Field label="Description">
          <input {...text('description')} maxLength={1000} />
        </Field>
      </div>
      <div className="columns">
        <PeriodField {...text('retentionPeriodDays')} />
        <Field label="Counted from">
          <select {...text('start')}>
            <option value="sentAt">Sending</option>
            <option value="archivedAt">Archiving</option>
            <option value="event">An event</option>
          </select>
        </Field>
        {start === 'event' && (
          <Field label="Event type" hint="Mail is kept until then.">
            <input {...text('event')} maxLength={255} required />
          </Field>
        )}
        <Field label="Priority" hint="Only orders the list.">
          <input {...text('priority')} type="number" min={1} required />
        </Field>
      </div>
      <RuleBuilder value={values.conditions} onChange={(conditions) => set({ conditions })} />
      <SourceScope value={values.ingestionScope} onChange={(ingestionScope) => set({ ingestionScope })} />
      {!policy && <Check label="Switch it on now" {...check('isEnabled')} />}
    </ReviewedDialog>
  );
}
