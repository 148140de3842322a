import type { User } from '@mailkeep/core';
import type { ReactNode } from 'react';
import { ApiKeys } from '../account/api-keys';
import { api } from '../api';
import { useData } from '../data';
import { formatDay } from '../format';
import { useSession } from '../session';
import { Confirm, Dialog, FormDialog, Opener } from '../ui/dialog';
import { Check, Field, useFields } from '../ui/form';
import { Card } from '../ui/page';
import { Badge, Empty, Load } from '../ui/states';
import { Table } from '../ui/table';

function nameOf({ first_name, last_name, email }: User): string {
  return `${first_name} ${last_name}`.trim() || (email ?? '');
}

export function Users(): ReactNode {
  const me = useSession();
  const users = useData(['users'], () => api.get('/users'));
  const actions = (user: User): ReactNode => (
    <>
      <Opener label="Edit">{(close) => <UserForm user={user} onClose={close} />}</Opener>
      <Opener label="API keys">
        {(close) => (
          <Dialog title={nameOf(user)} onClose={close} isWide>
            <ApiKeys userId={user.id} />
          </Dialog>
        )}
      </Opener>
      <Confirm
        label="Delete"
        title="Delete this user?"
        onConfirm={() => api.delete('/users/{id}', { params: { id: user.id } })}
      >
        <p>
          {nameOf(user)} is signed out, and their API keys stop working. Their sources and mail stay.
          {user.id === me.id && <strong> This is your own account.</strong>}
        </p>
      </Confirm>
    </>
  );
  return (
    <Card>
      <Load query={users} empty={<Empty title="The archive has no users of its own." />}>
        {(rows) => (
          <Table
            label="Users"
            rows={rows}
            keyOf={({ id }) => id}
            columns={[
              {
                title: 'Name',
                cell: (user) => (
                  <>
                    {nameOf(user)} {user.isExternal && <Badge>Single sign-on</Badge>}
                  </>
                ),
              },
              { title: 'Email address', cell: ({ email }) => email ?? <span className="muted">None</span> },
              {
                title: 'Roles',
                cell: ({ roles }) => roles.map(({ name }) => name).join(', ') || <span className="muted">None</span>,
              },
              { title: 'Created', cell: ({ createdAt }) => formatDay(createdAt) },
              me.can('manage:all') && { title: 'Actions', kind: 'actions', cell: actions },
            ]}
          />
        )}
      </Load>
    </Card>
  );
}

export function UserForm({ user, onClose }: { user?: User; onClose(): void }): ReactNode {
  const roles = useData(['roles'], () => api.get('/iam/roles'));
  const { values, text, set } = useFields({
    first_name: user?.first_name ?? '',
    last_name: user?.last_name ?? '',
    email: user?.email ?? '',
    password: '',
    roleIds: user?.roles.map(({ id }) => id) ?? [],
  });
  const body = { ...values, email: values.email || undefined, password: values.password || undefined };
  const save = (): Promise<unknown> =>
    user ? api.put('/users/{id}', { params: { id: user.id }, body }) : api.post('/users', { body });
  const toggle = (id: string, isOn: boolean): void =>
    set({ roleIds: isOn ? [...values.roleIds, id] : values.roleIds.filter((each) => each !== id) });
  return (
    <FormDialog title={user ? 'Edit user' : 'New user'} submitLabel="Save" onSubmit={save} onClose={onClose}>
      <div className="columns">
        <Field label="First name">
          <input {...text('first_name')} />
        </Field>
        <Field label="Last name">
          <input {...text('last_name')} />
        </Field>
      </div>
      <Field label="Email address" hint={user ? undefined : 'A service user, which only has API keys, needs none.'}>
        <input {...text('email')} type="email" autoComplete="off" required={Boolean(user?.email)} />
      </Field>
      {!user?.isExternal && (
        <Field
          label={user ? 'New password' : 'Password'}
          hint={user ? 'Leave it empty to keep the old one. A new one signs the user out.' : 'At least 8 characters.'}
        >
          <input {...text('password')} type="password" autoComplete="new-password" />
        </Field>
      )}
      <fieldset>
        <legend>Roles</legend>
        <Load query={roles}>
          {(all) =>
            all.map(({ id, name }) => (
              <Check
                key={id}
                label={name}
                checked={values.roleIds.includes(id)}
                onChange={(isOn) => toggle(id, isOn)}
              />
            ))
          }
        </Load>
      </fieldset>
    </FormDialog>
  );
}
