import type { Hold } from '@mailkeep/core';
import type { ReactNode } from 'react';
import { api } from '../api';
import { go } from '../route';
import { FormDialog } from '../ui/dialog';
import { Check, Field, useFields } from '../ui/form';
import { ErrorNotice, Notice } from '../ui/states';
import { CASES, HOLDS, useCases } from './basics';
import { listOf } from './matches';

const NEW_CASE = 'new';

/** Without `hold`, it creates one. A scope cannot be changed afterwards. */
export function HoldForm({ hold, onClose }: { hold?: Hold; onClose(): void }): ReactNode {
  const cases = useCases();
  const { values, text, check, set } = useFields({
    name: hold?.name ?? '',
    reason: hold?.reason ?? '',
    caseId: hold?.caseId ?? '',
    caseName: '',
    isStanding: false,
    mailboxes: '',
    query: '',
  });
  const mailboxes = listOf(values.mailboxes);
  const query = values.query.trim();

  async function chosenCase(): Promise<string | null> {
    if (values.caseId !== NEW_CASE) return values.caseId || null;
    const { id } = await api.post(CASES, { body: { name: values.caseName } });
    // If the hold is then refused, the next try must not make the case again.
    set({ caseId: id });
    return id;
  }

  async function save(): Promise<void> {
    const body = { name: values.name, reason: values.reason || null, caseId: await chosenCase() };
    if (hold) return void (await api.put(`${HOLDS}/{id}`, { params: { id: hold.id }, body }));
    const scope = { mailboxes: mailboxes.length > 0 ? mailboxes : undefined, query: query || undefined };
    const { id } = await api.post(HOLDS, { body: { ...body, scope: values.isStanding ? scope : null } });
    go(`holds/${id}`);
  }

  return (
    <FormDialog
      title={hold ? 'Edit the hold' : 'New hold'}
      submitLabel={hold ? 'Save hold' : 'Create hold'}
      onSubmit={save}
      onClose={onClose}
    >
      <Field label="Name">
        <input {...text('name')} maxLength={255} required />
      </Field>
      <Field label="Reason">
        <textarea {...text('reason')} rows={2} maxLength={2000} />
      </Field>
      <Field label="Case">
        <select {...text('caseId')}>
          <option value="">None</option>
          {hold?.caseId && !cases.data?.some(({ id }) => id === hold.caseId) && <option>{hold.caseId}</option>}
          {cases.data?.map(({ id, name }) => (
            <option key={id} value={id}>
              {name}
            </option>
          ))}
          <option value={NEW_CASE}>A new case…</option>
        </select>
      </Field>
      <ErrorNotice error={cases.error} />
      {values.caseId === NEW_CASE && (
        <Field label="Title of the new case">
          <input {...text('caseName')} maxLength={255} required />
        </Field>
      )}
      {!hold && <Check label="Standing: also hold mail that arrives later" {...check('isStanding')} />}
      {values.isStanding && (
        <>
          <Field label="Mailboxes" hint="One address on each line. Empty means every mailbox.">
            <textarea {...text('mailboxes')} rows={2} />
          </Field>
          <Field label="Search query" hint="Empty means all of their mail, which is the surest.">
            <input {...text('query')} />
          </Field>
          {mailboxes.length === 0 && !query && <Notice tone="warning">This holds all mail in the archive.</Notice>}
        </>
      )}
    </FormDialog>
  );
}
