import type { ReactNode } from 'react';
import { useRoute } from '../route';
import { useSession } from '../session';
import { Opener } from '../ui/dialog';
import { Page } from '../ui/page';
import { RoleEditor } from './role-editor';
import { Roles } from './roles';
import { UserForm, Users } from './users';

export default function AccessView(): ReactNode {
  const { can } = useSession();
  const isRoles = useRoute().path[1] === 'roles' || !can('read:users');
  const tabs = [
    ...(can('read:users') ? [{ label: 'Users', path: 'access' }] : []),
    ...(can('read:roles') ? [{ label: 'Roles', path: 'access/roles' }] : []),
  ];
  const actions = can('manage:all') && (
    <Opener label={isRoles ? 'New role' : 'New user'} className="primary">
      {(close) => (isRoles ? <RoleEditor onClose={close} /> : <UserForm onClose={close} />)}
    </Opener>
  );
  return (
    <Page title="Users and roles" hint="Who may sign in, and what each may see and do." tabs={tabs} actions={actions}>
      {isRoles ? <Roles /> : <Users />}
    </Page>
  );
}
