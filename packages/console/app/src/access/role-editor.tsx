import type { Role, Rule } from '@mailkeep/core';
import { ApiError } from '@mailkeep/http/client';
import type { ReactNode } from 'react';
import { api } from '../api';
import { useData } from '../data';
import { useSettled } from '../settled';
import { FormDialog } from '../ui/dialog';
import { Field, useFields } from '../ui/form';
import { Facts } from '../ui/page';
import { ErrorNotice, Notice } from '../ui/states';
import { RuleText } from './rule-text';

const EXAMPLE: Rule[] = [
  { action: ['read', 'search'], subject: 'archive', conditions: { userEmail: 'billing@example.com' } },
];

type Verdict = { rules: Rule[] } | { problems: string[] };

/** The server judges the rules, so the editor cannot disagree with it. */
async function judge(text: string): Promise<Verdict> {
  try {
    const rules: Rule[] = JSON.parse(text);
    await api.post('/iam/roles/check', { body: { policies: rules } });
    return { rules };
  } catch (error) {
    if (error instanceof SyntaxError) return { problems: [`This is not JSON: ${error.message}`] };
    if (!(error instanceof ApiError && error.errors)) throw error;
    const place = (field: string): string =>
      field.replace(/^policies\.(\d+)\.?/, (_, i) => `Rule ${Number(i) + 1} `).trim();
    return { problems: [...new Set(error.errors.map(({ field, message }) => `${place(field)}: ${message}`))] };
  }
}

export function RoleEditor({
  role,
  rules = role?.policies ?? EXAMPLE,
  onClose,
}: {
  role?: Role;
  rules?: readonly Rule[];
  onClose(): void;
}): ReactNode {
  const { values, text } = useFields({ name: role?.name ?? '', rules: JSON.stringify(rules, null, 2) });
  const settled = useSettled(values.rules, 300);
  const verdict = useData(['rules', settled], () => judge(settled), { placeholderData: (last) => last });
  const problems = verdict.data && 'problems' in verdict.data ? verdict.data.problems : [];
  const save = async (): Promise<unknown> => {
    const body = { name: values.name, policies: JSON.parse(values.rules) as Rule[] };
    return role ? api.put('/iam/roles/{id}', { params: { id: role.id }, body }) : api.post('/iam/roles', { body });
  };
  return (
    <FormDialog
      title={role ? 'Edit role' : 'New role'}
      submitLabel="Save"
      isWide
      isDisabled={problems.length > 0}
      onSubmit={save}
      onClose={onClose}
    >
      <Field label="Name">
        <input {...text('name')} required />
      </Field>
      <Field label="Rules" hint="A change applies to everyone with this role from their next request on.">
        <textarea {...text('rules')} className="code" rows={13} spellCheck={false} autoCapitalize="off" />
      </Field>
      <ErrorNotice error={verdict.error} />
      {verdict.data && (
        <Notice tone={'rules' in verdict.data ? 'good' : 'bad'}>
          <div>
            {'rules' in verdict.data ? (
              <RuleText rules={verdict.data.rules} />
            ) : (
              problems.map((problem) => <div key={problem}>{problem}</div>)
            )}
          </div>
        </Notice>
      )}
      <details>
        <summary>What a rule may say</summary>
        <Facts
          items={[
            ['action', 'create, read, update, delete, search, sync, export, or manage for all'],
            ['subject', 'archive (mail), ingestion (sources), settings, users, roles, dashboard, audit, all'],
            [
              'On mail',
              'id, userEmail, ingestionSourceId, ingestionSource.userId, senderEmail, recipients, sentAt, path, tags',
            ],
            ['On sources', 'id, userId, name, provider, status'],
            // biome-ignore lint/suspicious/noTemplateCurlyInString: they are the placeholders of rules
            ['Values', '$eq, $ne, $in, $nin, $lt, $lte, $gt, $gte, $exists; ${user.id} and ${user.email}'],
            ['inverted', 'true forbids, and always wins'],
          ]}
        />
      </details>
    </FormDialog>
  );
}
