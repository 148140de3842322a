import type { Role } from '@mailkeep/core';
import type { ReactNode } from 'react';
import { api } from '../api';
import { useData } from '../data';
import { useSession } from '../session';
import { Confirm, Opener } from '../ui/dialog';
import { Card } from '../ui/page';
import { Badge, Load } from '../ui/states';
import { Table } from '../ui/table';
import { RoleEditor } from './role-editor';
import { RuleText } from './rule-text';

export function Roles(): ReactNode {
  const { can } = useSession();
  const roles = useData(['roles'], () => api.get('/iam/roles'));
  return (
    <Card>
      <Load query={roles}>
        {(rows) => (
          <Table
            label="Roles"
            rows={rows}
            keyOf={({ id }) => id}
            columns={[
              {
                title: 'Role',
                cell: ({ name, isBuiltIn }) => (
                  <>
                    {name} {isBuiltIn && <Badge>Built in</Badge>}
                  </>
                ),
              },
              { title: 'Slug', cell: ({ slug }) => <code className="nowrap">{slug}</code> },
              { title: 'Rules', cell: ({ policies }) => <RuleText rules={policies} /> },
              can('manage:all') && { title: 'Actions', kind: 'actions', cell: (role) => <Actions role={role} /> },
            ]}
          />
        )}
      </Load>
    </Card>
  );
}

function Actions({ role }: { role: Role }): ReactNode {
  if (role.isBuiltIn)
    return <Opener label="Copy">{(close) => <RoleEditor rules={role.policies} onClose={close} />}</Opener>;
  return (
    <>
      <Opener label="Edit">{(close) => <RoleEditor role={role} onClose={close} />}</Opener>
      <Confirm
        label="Delete"
        title="Delete this role?"
        onConfirm={() => api.delete('/iam/roles/{id}', { params: { id: role.id } })}
      >
        <p>
          “{role.name}” cannot be deleted while a user has it. Anyone to whom your own application still gives{' '}
          <code>{role.slug}</code> is locked out.
        </p>
      </Confirm>
    </>
  );
}
