import { keepPreviousData } from '@tanstack/react-query';
import { type CSSProperties, type ReactNode, useState } from 'react';
import { api } from '../api';
import { useData } from '../data';
import { formatNumber } from '../format';
import { href, type Params } from '../route';
import { Load } from '../ui/states';
import { narrowed } from './selection';

const indent = (depth: number): CSSProperties => ({ paddingLeft: 8 + Math.min(depth, 6) * 10 });

/** Each folder below its parents, which have no count if they hold no mail themselves. */
function tree(folders: { name: string; count: number }[]): { levels: string[]; count: number | undefined }[] {
  const counts = new Map(folders.map(({ name, count }) => [name, count]));
  const paths = new Set(
    folders.flatMap(({ name }) => name.split('/').map((_, i, levels) => levels.slice(0, i + 1).join('\0'))),
  );
  return [...paths].sort().map((path) => ({ levels: path.split('\0'), count: counts.get(path.replaceAll('\0', '/')) }));
}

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
  const link = (label: string, changes: Params, isCurrent: boolean, total?: number, depth = 0): ReactNode => (
    <a
      key={JSON.stringify(changes)}
      href={href('search', narrowed(params, changes))}
      title={changes.folder || label}
      style={indent(depth)}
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
              {tree(folders).map(({ levels, count }) => {
                const [path, name = '', depth] = [levels.join('/'), levels.at(-1), levels.length - 1];
                if (count !== undefined) return link(name, { folder: path }, path === folder, count, depth);
                return (
                  <bdi key={path} className="cut muted branch" style={indent(depth)}>
                    {name}
                  </bdi>
                );
              })}
            </>
          )}
        </Load>
      </div>
    </nav>
  );
}
