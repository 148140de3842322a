import { type ReactNode, useState } from 'react';
import { api } from '../api';
import { useData } from '../data';
import { formatDay } from '../format';
import { Confirm, FormDialog, Opener } from '../ui/dialog';
import { Field, useFields } from '../ui/form';
import { Card } from '../ui/page';
import { Empty, Load, Notice } from '../ui/states';
import { Table } from '../ui/table';

/** One's own, or with `userId` another user's. */
export function ApiKeys({ userId }: { userId?: string }): ReactNode {
  const keys = useData(['keys', userId], () => api.get('/api-keys', { query: { userId } }));
  const [made, setMade] = useState<{ id: string; key: string }>();
  const actions = (
    <Opener label="New key">{(close) => <NewKey userId={userId} onMade={setMade} onClose={close} />}</Opener>
  );
  return (
    <Card title="API keys" actions={actions}>
      {made && keys.data?.some(({ id }) => id === made.id) && (
        <Notice tone="good">
          <span>Copy the key now. It is not shown again.</span>
          <code className="secret">{made.key}</code>
        </Notice>
      )}
      <Load
        query={keys}
        empty={<Empty title="There are no API keys.">A key lets a program do what its user may do.</Empty>}
      >
        {(rows) => (
          <Table
            label="API keys"
            rows={rows}
            keyOf={({ id }) => id}
            columns={[
              { title: 'Name', cell: ({ name }) => name },
              { title: 'Created', cell: ({ createdAt }) => formatDay(createdAt) },
              { title: 'Expires', cell: ({ expiresAt }) => (expiresAt ? formatDay(expiresAt) : 'Never') },
              {
                title: 'Actions',
                kind: 'actions',
                cell: ({ id, name }) => (
                  <Confirm
                    label="Revoke"
                    title="Revoke this key?"
                    onConfirm={() => api.delete('/api-keys/{id}', { params: { id } })}
                  >
                    <p>“{name}” stops working at once, and so does every key that was made with it.</p>
                  </Confirm>
                ),
              },
            ]}
          />
        )}
      </Load>
    </Card>
  );
}

function NewKey({
  userId,
  onMade,
  onClose,
}: {
  userId?: string;
  onMade(key: { id: string; key: string }): void;
  onClose(): void;
}): ReactNode {
  const { values, text } = useFields({ name: '', expiresInDays: '90' });
  const body = {
    userId,
    name: values.name,
    expiresInDays: values.expiresInDays ? Number(values.expiresInDays) : undefined,
  };
  return (
    <FormDialog
      title="New API key"
      submitLabel="Create"
      onSubmit={() => api.post('/api-keys', { body }).then(onMade)}
      onClose={onClose}
    >
      <Field label="Name" hint="It stands in the audit log.">
        <input {...text('name')} required />
      </Field>
      <Field label="Days until it expires" hint="Leave it empty for a key that does not expire.">
        <input {...text('expiresInDays')} type="number" min={1} max={3650} />
      </Field>
    </FormDialog>
  );
}
