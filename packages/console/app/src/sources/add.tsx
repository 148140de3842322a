import type { Provider } from '@mailkeep/core';
import { type ReactNode, useState } from 'react';
import { api } from '../api';
import { go } from '../route';
import { useSession } from '../session';
import { Field, Form, useFields } from '../ui/form';
import { Card, Page } from '../ui/page';
import { Empty, Load } from '../ui/states';
import { providerName } from './names';
import { PlanFields, planOf, planToSend } from './plan';
import { useProviders } from './providers';
import { type Draft, filledIn } from './settings/draft';
import { Setting } from './settings/setting';
import { shapeOf } from './settings/shape';
import { showAdded } from './show-added';

const MODES = [
  ['sync', 'Kept current'],
  ['import', 'Imported once'],
] as const;

export function AddSource(): ReactNode {
  const providers = useProviders();
  return (
    <Page
      title="Add a source"
      parent={{ label: 'Sources', path: 'sources' }}
      hint="The archive only reads: it changes and deletes nothing there."
    >
      <div className="source-form">
        <Card>
          <Load query={providers} empty={<Empty title="No connector is installed, or you may not add a source." />}>
            {(all) => <AddForm providers={all} />}
          </Load>
        </Card>
      </div>
    </Page>
  );
}

function AddForm({ providers }: { providers: Provider[] }): ReactNode {
  const { can } = useSession();
  const { values, text } = useFields({ name: '', provider: '' });
  const plan = useFields(planOf());
  const [drafts, setDrafts] = useState<Record<string, Draft>>({});
  const chosen = providers.find(({ provider }) => provider === values.provider);
  const shape = shapeOf(chosen?.schema ?? {});
  const draft = drafts[values.provider];

  async function add(): Promise<void> {
    const providerConfig = filledIn(shape, draft, true) as Record<string, unknown> | undefined;
    const body = { ...values, providerConfig, ...planToSend(plan.values) };
    const { id } = await api.post('/ingestion-sources', { body });
    showAdded(id, can('read:ingestion'));
  }

  return (
    <Form submitLabel="Test and add" onSubmit={add} onCancel={() => go('sources')}>
      <div className="source-fields">
        <Field label="Name">
          <input {...text('name')} required autoComplete="off" />
        </Field>
        <Field label="Provider">
          <select {...text('provider')} required>
            <option value="">Choose…</option>
            {MODES.map(([mode, label]) => {
              const own = providers.filter((each) => each.mode === mode);
              return (
                own.length > 0 && (
                  <optgroup key={mode} label={label}>
                    {own.map(({ provider }) => (
                      <option key={provider} value={provider}>
                        {providerName(provider)}
                      </option>
                    ))}
                  </optgroup>
                )
              );
            })}
          </select>
        </Field>
      </div>
      {chosen && (
        <>
          <Setting
            key={chosen.provider}
            {...{ shape, draft }}
            label="Settings"
            path=""
            isRequired
            onChange={(changed) => setDrafts({ ...drafts, [chosen.provider]: changed })}
          />
          <PlanFields plan={plan} isNew />
        </>
      )}
    </Form>
  );
}
