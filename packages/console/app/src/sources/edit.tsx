import type { Provider, Source } from '@mailkeep/core';
import { type ReactNode, useState } from 'react';
import { api } from '../api';
import { go } from '../route';
import { Check, Field, Form, useFields } from '../ui/form';
import { Card, Page } from '../ui/page';
import { Load, Notice } from '../ui/states';
import { PlanFields, planOf, planToSend } from './plan';
import { useProviders } from './providers';
import { allOptional, type Draft, filledIn } from './settings/draft';
import { Setting } from './settings/setting';
import { labelOf, namesOf, shapeOf } from './settings/shape';

export function EditSource({ source }: { source: Source }): ReactNode {
  const providers = useProviders();
  return (
    <Page title="Edit the source" parent={{ label: source.name, path: `sources/${source.id}` }}>
      <div className="source-form">
        <Card>
          <Load query={providers}>
            {(all) => <EditForm source={source} provider={all.find(({ provider }) => provider === source.provider)} />}
          </Load>
        </Card>
      </div>
    </Page>
  );
}

function EditForm({ source, provider }: { source: Source; provider: Provider | undefined }): ReactNode {
  const { values, text } = useFields({ name: source.name });
  const plan = useFields(planOf(source));
  const [draft, setDraft] = useState<Draft>({});
  const [removed, setRemoved] = useState<Record<string, boolean>>({});
  const shape = allOptional(shapeOf(provider?.schema ?? {}));
  const names = namesOf(shape);
  const leave = (): void => go(`sources/${source.id}`);

  async function save(): Promise<void> {
    const nulls = Object.fromEntries(names.filter((name) => removed[name]).map((name) => [name, null]));
    const changes = { ...nulls, ...(filledIn(shape, draft) as object | undefined) };
    // Any settings make the server test the connection, which a new name should not depend on.
    const providerConfig = Object.keys(changes).length > 0 ? changes : undefined;
    const body = { ...values, providerConfig, ...planToSend(plan.values) };
    await api.put('/ingestion-sources/{id}', { params: { id: source.id }, body });
    leave();
  }

  return (
    <Form submitLabel="Save" onSubmit={save} onCancel={leave}>
      <Field label="Name">
        <input {...text('name')} required autoComplete="off" />
      </Field>
      <PlanFields plan={plan} isNew={false} />
      <Notice>
        Stored settings are never shown. An empty field stays as it is; a group or a list is replaced as a whole.
      </Notice>
      <Setting {...{ shape, draft }} label="Settings" path="" isRequired={false} onChange={setDraft} />
      {names.length > 0 && (
        <details>
          <summary>Remove stored settings</summary>
          <div className="source-fields">
            {names.map((name) => (
              <Check
                key={name}
                label={`Remove: ${labelOf(name)}`}
                checked={removed[name] === true}
                onChange={(isRemoved) => setRemoved({ ...removed, [name]: isRemoved })}
              />
            ))}
          </div>
        </details>
      )}
    </Form>
  );
}
