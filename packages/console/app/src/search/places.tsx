import { keepPreviousData } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { api } from '../api';
import { useData } from '../data';
import { formatNumber } from '../format';
import { href, type Params } from '../route';
import { Load } from '../ui/states';
import { narrowed } from './selection';

export function Places({ params }: { params: Params }): ReactNode {
  const { mailbox, folder } = params;
  const [isOpen, setOpen] = useState(false);
  const places = useData(
    ['places', mailbox],
    (signal) => api.get('/archived-emails/places', { query: { mailbox }, signal }),
    {
      placeholderData: keepPreviousData,
    },
  );
  const link = (label: string, changes: Params, isCurrent: boolean, total?: number): ReactNode => (
    <a
      key={JSON.stringify(changes)}
      href={href('search', narrowed(params, changes))}
      title={label}
      aria-current={isCurrent || undefined}
      onClick={() => setOpen(false)}
    >
      <bdi className="cut">{label}</bdi>
      {total !== undefined && <small>{formatNumber(total)}</small>}
    </a>
  );

  return (
    <nav className="places" aria-label="Mailboxes and folders" data-open={isOpen}>
      <button type="button" className="plain" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
        <span className="cut">
          {isOpen ? '▾' : '▸'} {mailbox ?? 'All mailboxes'} / {folder ?? 'all folders'}
        </span>
      </button>
      <div>
        <Load query={places}>
          {({ mailboxes, folders }) => (
            <>
              <h2>Mailboxes</h2>
              {link('All mailboxes', { mailbox: '', folder: '' }, !mailbox)}
              {mailboxes.map(({ name, count }) => link(name, { mailbox: name, folder: '' }, name === mailbox, count))}
              <h2>Folders</h2>
              {link('All folders', { folder: '' }, !folder)}
              {folders.map(({ name, count }) => link(name, { folder: name }, name === folder, count))}
            </>
          )}
        </Load>
      </div>
    </nav>
  );
}
