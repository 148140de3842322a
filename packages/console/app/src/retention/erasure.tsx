import type { ErasureResult } from '@mailkeep/core';
import { type ReactNode, useState } from 'react';
import { api } from '../api';
import { count, formatNumber } from '../format';
import { href } from '../route';
import { useSession } from '../session';
import { Confirm } from '../ui/dialog';
import { Check, Field, Form, useFields } from '../ui/form';
import { Card, Facts } from '../ui/page';
import { PagedTable } from '../ui/pager';
import { Empty, Notice } from '../ui/states';
import { RETENTION, Tab } from './tab';

const PARTS = ['mailbox', 'sent', 'received'] as const;

export function Erasure(): ReactNode {
  const { features } = useSession();
  const { values, text, check } = useFields({ email: '', mailbox: true, sent: true, received: true });
  const [last, setLast] = useState<{ of: typeof values; result: ErasureResult }>();
  const include = PARTS.filter((part) => values[part]);
  async function erase(how: { dryRun: true } | { maxDeleted: number }): Promise<void> {
    const result = await api.post(`${RETENTION}/erasures`, { body: { email: values.email, include, ...how } });
    setLast({ of: values, result });
  }
  // A dry run vouches only for the request that it was made with.
  const result = last?.of === values ? last.result : undefined;
  const erasable = result?.dryRun ? result.matched - result.kept.length : 0;
  const confirm = result && erasable > 0 && features.deletion && (
    <Confirm
      label="Erase"
      title={`Erase ${count(erasable, 'message')}?`}
      onConfirm={() => erase({ maxDeleted: erasable })}
    >
      <p>This mail of {values.email} is deleted for good, and is not imported again. Backups are not changed.</p>
      {result.kept.length > 0 && <p>{count(result.kept.length, 'message')} must stay.</p>}
    </Confirm>
  );
  return (
    <Tab hint="Delete one person’s mail on request. What a hold, policy or label requires stays.">
      {!features.deletion && <Notice>Deletion is switched off in this archive, so only a dry run is possible.</Notice>}
      <div className="cards retention-pair">
        <Card title="Request">
          <Form submitLabel="Dry run" isDisabled={include.length === 0} onSubmit={() => erase({ dryRun: true })}>
            <Field label="Email address">
              <input {...text('email')} inputMode="email" autoComplete="off" required />
            </Field>
            <fieldset>
              <legend>Include</legend>
              <Check label="Their own mailbox" {...check('mailbox')} />
              <Check label="Mail they sent, in any mailbox" {...check('sent')} />
              <Check label="Mail they received, in any mailbox" {...check('received')} />
            </fieldset>
          </Form>
        </Card>
        <Card title="Result" actions={confirm}>
          {result ? <Outcome {...result} /> : <Empty title="Start with a dry run.">It deletes nothing.</Empty>}
        </Card>
      </div>
      {result && result.kept.length > 0 && (
        <Card title="Messages that must stay">
          <PagedTable
            label="Messages that must stay"
            rows={result.kept}
            keyOf={({ id }) => id}
            columns={[
              {
                title: 'Message',
                cell: ({ id }) => (
                  <a href={href('search', { id })}>
                    <code>{id}</code>
                  </a>
                ),
              },
              { title: 'Reason', cell: ({ reason }) => reason },
            ]}
          />
        </Card>
      )}
    </Tab>
  );
}

function Outcome({ erasureId, dryRun, matched, deleted, kept }: ErasureResult): ReactNode {
  return (
    <>
      {dryRun ? (
        <Notice>{count(matched - kept.length, 'message')} would be erased. Nothing is deleted yet.</Notice>
      ) : (
        <Notice tone="good">Erased {count(deleted, 'message')}.</Notice>
      )}
      <Facts
        items={[
          ['Found', formatNumber(matched)],
          ['Must stay', formatNumber(kept.length)],
          ['Reference', !dryRun && erasureId],
        ]}
      />
    </>
  );
}
