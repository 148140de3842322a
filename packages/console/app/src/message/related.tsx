import type { Email } from '@mailkeep/core';
import type { ReactNode } from 'react';
import { api } from '../api';
import { useData } from '../data';
import { formatDay } from '../format';
import { href, useRoute } from '../route';
import { Dialog } from '../ui/dialog';
import { Empty, Load } from '../ui/states';
import { senderOf, subjectOf } from './names';

export function Related({ emails, currentId }: { emails: Email[]; currentId?: string }): ReactNode {
  const { params } = useRoute();
  return (
    <ul className="lines">
      {emails.map((email) => {
        const text = (
          <>
            <bdi>{senderOf(email)}</bdi>: <bdi>{subjectOf(email)}</bdi>
          </>
        );
        return (
          <li key={email.id}>
            {email.id === currentId ? (
              <strong className="cut">{text}</strong>
            ) : (
              <a className="cut" href={href('search', { ...params, id: email.id })}>
                {text}
              </a>
            )}
            <small className="muted nowrap">{formatDay(email.sentAt)}</small>
          </li>
        );
      })}
    </ul>
  );
}

export function Similar({ id, onClose }: { id: string; onClose(): void }): ReactNode {
  const similar = useData(['similar', id], async (signal) => {
    const query = { snippets: false };
    return (await api.get('/archived-emails/{id}/similar', { params: { id }, query, signal })).hits;
  });
  return (
    <Dialog title="Messages like this one" onClose={onClose} isWide>
      <Load query={similar} empty={<Empty title="There are none yet." />}>
        {(hits) => <Related emails={hits} />}
      </Load>
    </Dialog>
  );
}
