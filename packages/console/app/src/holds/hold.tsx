import type { Hold, HoldReport } from '@mailkeep/core';
import type { ReactNode } from 'react';
import { api } from '../api';
import { useAction, useData } from '../data';
import { count, formatBytes, formatTime } from '../format';
import { go } from '../route';
import { Confirm, Opener } from '../ui/dialog';
import { Card, Facts, Page } from '../ui/page';
import { ErrorNotice, Load, Notice } from '../ui/states';
import { caseName, HOLDS, HoldState, useCases } from './basics';
import { BulkApply } from './bulk';
import { Custodians } from './custodians';
import { HoldForm } from './form';
import { History } from './history';

const POLL_MS = 5000;

export function HoldPage({ id }: { id: string }): ReactNode {
  const params = { id };
  const query = useData(['holds', 'report', id], () => api.get(`${HOLDS}/{id}/report`, { params }), {
    refetchInterval: ({ state }) => (state.data?.hold.isPending && state.data.hold.isActive ? POLL_MS : false),
  });
  const activate = useAction(() => api.put(`${HOLDS}/{id}`, { params, body: { isActive: true } }));
  const hold = query.data?.hold;
  const actions = hold && (
    <>
      <Opener label="Edit">{(close) => <HoldForm hold={hold} onClose={close} />}</Opener>
      {!hold.isActive && (
        <button type="button" disabled={activate.isPending} onClick={() => activate.mutate()}>
          Activate
        </button>
      )}
      <Endings hold={hold} />
    </>
  );
  return (
    <Page title={hold?.name ?? 'Legal hold'} parent={{ label: 'Legal holds', path: 'holds' }} actions={actions}>
      <ErrorNotice error={activate.error} />
      <Load query={query}>
        {(report) => (
          <>
            <Summary {...report} />
            {report.hold.isActive && <BulkApply id={id} />}
            <Custodians id={id} mailboxes={report.mailboxes} />
            <History entries={report.history} />
          </>
        )}
      </Load>
    </Page>
  );
}

function Summary({ hold, messages, bytes }: HoldReport): ReactNode {
  const { scope } = hold;
  return (
    <Card>
      {!hold.isActive && <Notice>This hold protects nothing until it is activated.</Notice>}
      {hold.isActive && hold.isPending && (
        <Notice tone="warning">Older mail is still being linked. None that it may cover is deleted meanwhile.</Notice>
      )}
      <Facts
        items={[
          ['State', <HoldState key="state" hold={hold} />],
          ['Mail', `${count(messages, 'message')}, ${formatBytes(bytes)}`],
          ['Kind', scope ? 'Standing: it also holds mail that arrives later' : 'Plain: it holds the mail that you add'],
          ['Mailboxes', scope && (scope.mailboxes?.join(', ') ?? 'All')],
          ['Query', scope?.query && <code>{scope.query}</code>],
          ['Case', caseName(useCases().data, hold)],
          ['Reason', hold.reason],
          ['Created', formatTime(hold.createdAt)],
        ]}
      />
    </Card>
  );
}

/** The steps that take its protection away. */
function Endings({ hold: { id, name, isActive, emailCount, scope } }: { hold: Hold }): ReactNode {
  const params = { id };
  const messages = count(emailCount, 'message');
  const risk = 'Unless another hold covers that mail, it can be deleted, and the next run deletes what has expired.';
  return (
    <>
      {emailCount > 0 && (
        <Confirm
          label="Release all"
          title={`Release ${messages}?`}
          onConfirm={() => api.post(`${HOLDS}/{id}/release-all`, { params })}
        >
          <p>
            “{name}” is taken off {messages}. {risk}
          </p>
          {scope && <p>The hold still covers new mail, but does not take the released mail back.</p>}
        </Confirm>
      )}
      {isActive ? (
        <Confirm
          key="deactivate"
          label="Deactivate"
          title={`Deactivate “${name}”?`}
          onConfirm={() => api.put(`${HOLDS}/{id}`, { params, body: { isActive: false } })}
        >
          <p>
            It stops protecting {messages}. {risk}
          </p>
          <p>It keeps its list of messages, and can be activated again.</p>
        </Confirm>
      ) : (
        <Confirm
          key="delete"
          label="Delete"
          title={`Delete “${name}”?`}
          onConfirm={() => api.delete(`${HOLDS}/{id}`, { params }).then(() => go('holds', {}, { replace: true }))}
        >
          <p>The hold and its list of {messages} are removed for good. The mail and the audit log stay.</p>
        </Confirm>
      )}
    </>
  );
}
