import type { Source } from '@mailkeep/core';
import type { ReactNode } from 'react';
import { api } from '../api';
import { count } from '../format';
import { go, href } from '../route';
import { useSession } from '../session';
import { FormDialog, Opener } from '../ui/dialog';
import { beginConsent } from './consent';
import { isRunning } from './names';

interface ActionsProps {
  source: Source;
  /** How much of its mail the actor can see. */
  messages: number | undefined;
  /** Does a step, and shows its failure. */
  act(step: () => Promise<unknown>): void;
}

/** Mail that a host hands in has no connector to read it again. */
export function isReadable(source: Source): boolean {
  return (
    source.provider !== 'direct' && source.status !== 'paused' && source.status !== 'pending_auth' && !isRunning(source)
  );
}

export function Actions({ source, messages, act }: ActionsProps): ReactNode {
  const { can } = useSession();
  const { id, status } = source;
  const params = { id };
  const button = (label: string, step: () => Promise<unknown>, className?: string): ReactNode => (
    <button type="button" className={className} onClick={() => act(step)}>
      {label}
    </button>
  );
  async function reindex(): Promise<void> {
    const { runId } = await api.post('/ingestion-sources/{id}/reindex', { params });
    go(`sources/${id}`, { reindex: runId }, { replace: true });
  }
  return (
    <>
      {can('update:ingestion') &&
        status === 'pending_auth' &&
        button('Give consent', () => beginConsent(id), 'primary')}
      {can('sync:ingestion') &&
        isReadable(source) &&
        button('Sync now', () => api.post('/ingestion-sources/{id}/sync', { params }), 'primary')}
      {can('update:ingestion') && (
        <>
          {status === 'paused'
            ? button('Resume', () => api.post('/ingestion-sources/{id}/resume', { params }), 'primary')
            : button('Pause', () => api.post('/ingestion-sources/{id}/pause', { params }))}
          <a className="button" href={href(`sources/${id}/edit`)}>
            Edit
          </a>
        </>
      )}
      {can('sync:ingestion') && button('Reindex', reindex)}
      {can('delete:ingestion') && (
        <Opener label="Delete" className="careful">
          {(close) => <Delete source={source} messages={messages} onClose={close} />}
        </Opener>
      )}
    </>
  );
}

function Delete({ source, messages, onClose }: Omit<ActionsProps, 'act'> & { onClose(): void }): ReactNode {
  return (
    <FormDialog
      title="Delete this source?"
      submitLabel="Delete"
      isDestructive
      isDisabled={Boolean(messages)}
      onSubmit={() => api.delete('/ingestion-sources/{id}', { params: { id: source.id } }).then(() => go('sources'))}
      onClose={onClose}
    >
      {messages ? (
        <p>
          “{source.name}” has {count(messages, 'message')} in the archive, and a source with mail cannot be deleted.
          Pause it to stop reading.
        </p>
      ) : (
        <p>
          “{source.name}” is removed with its settings, its credentials, its runs and its list of skipped items. No mail
          is deleted, here or on its server.
        </p>
      )}
    </FormDialog>
  );
}
