import type { User } from '@mailkeep/core';
import { type ReactNode, useState } from 'react';
import { api } from '../api';
import { useData } from '../data';
import { FormDialog, Opener } from '../ui/dialog';
import { Field, useFields } from '../ui/form';
import { Card, Facts, Page } from '../ui/page';
import { Load, Notice } from '../ui/states';
import { ApiKeys } from './api-keys';

export default function AccountView(): ReactNode {
  const profile = useData(['profile'], () => api.get('/users/profile'));
  return (
    <Page title="Account">
      <Load query={profile}>{(user) => <Profile user={user} />}</Load>
      <ApiKeys />
    </Page>
  );
}

function Profile({ user }: { user: User }): ReactNode {
  const [note, setNote] = useState('');
  const actions = (
    <>
      <Opener label="Change name">{(close) => <Name user={user} onClose={close} />}</Opener>
      {user.email !== null && !user.isExternal && (
        <Opener label="Change password">{(close) => <Password onDone={setNote} onClose={close} />}</Opener>
      )}
    </>
  );
  return (
    <Card title="Profile" actions={actions}>
      {note && <Notice tone="good">{note}</Notice>}
      <Facts
        items={[
          ['Name', `${user.first_name} ${user.last_name}`.trim()],
          ['Email address', user.email],
          ['Roles', user.roles.map(({ name }) => name).join(', ') || 'None'],
        ]}
      />
    </Card>
  );
}

function Name({ user: { first_name, last_name }, onClose }: { user: User; onClose(): void }): ReactNode {
  const { values, text } = useFields({ first_name, last_name });
  return (
    <FormDialog
      title="Change name"
      submitLabel="Save"
      onSubmit={() => api.patch('/users/profile', { body: values })}
      onClose={onClose}
    >
      <Field label="First name">
        <input {...text('first_name')} autoComplete="given-name" />
      </Field>
      <Field label="Last name">
        <input {...text('last_name')} autoComplete="family-name" />
      </Field>
    </FormDialog>
  );
}

function Password({ onDone, onClose }: { onDone(note: string): void; onClose(): void }): ReactNode {
  const { values, text } = useFields({ currentPassword: '', newPassword: '' });
  const save = async (): Promise<void> => onDone((await api.post('/users/profile/password', { body: values })).message);
  return (
    <FormDialog title="Change password" submitLabel="Save" onSubmit={save} onClose={onClose}>
      <Field label="Current password">
        <input {...text('currentPassword')} type="password" autoComplete="current-password" required />
      </Field>
      <Field label="New password" hint="At least 8 characters. You are signed out everywhere else.">
        <input {...text('newPassword')} type="password" autoComplete="new-password" required />
      </Field>
    </FormDialog>
  );
}
