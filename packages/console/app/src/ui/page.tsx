import type { ReactNode } from 'react';
import { href, useRoute } from '../route';

interface PageProps {
  title: string;
  /** A link to the list that this page belongs to. */
  parent?: { label: string; path: string };
  /** One sentence on what the page is for. */
  hint?: string;
  actions?: ReactNode;
  /** Paths such as `retention/labels`. The one that the address begins with is marked, or else the first. */
  tabs?: { label: string; path: string }[];
  children: ReactNode;
}

export function Page({ title, parent, hint, actions, tabs, children }: PageProps): ReactNode {
  const here = `${useRoute().path.join('/')}/`;
  const current = tabs?.findLast(({ path }) => here.startsWith(`${path}/`)) ?? tabs?.[0];
  return (
    <div className="page">
      <title>{`${title} – Mailkeep`}</title>
      <header className="page-head">
        <div>
          {parent && <a href={href(parent.path)}>← {parent.label}</a>}
          <h1>{title}</h1>
          {hint && <p className="muted">{hint}</p>}
        </div>
        {actions && <div className="row">{actions}</div>}
      </header>
      {tabs && (
        <nav className="tabs" aria-label={title}>
          {tabs.map((tab) => (
            <a key={tab.path} href={href(tab.path)} aria-current={tab === current ? 'page' : undefined}>
              {tab.label}
            </a>
          ))}
        </nav>
      )}
      {children}
    </div>
  );
}

export function Card({
  title,
  actions,
  children,
}: {
  title?: string;
  actions?: ReactNode;
  children: ReactNode;
}): ReactNode {
  return (
    <section className="card">
      {title && (
        <header>
          <h2>{title}</h2>
          {actions && <div className="row">{actions}</div>}
        </header>
      )}
      {children}
    </section>
  );
}

/** Names and values. One without a value is left out. */
export function Facts({ items }: { items: [name: string, value: ReactNode][] }): ReactNode {
  return (
    <dl className="facts">
      {items.map(
        ([name, value]) =>
          (value || value === 0) && (
            <div key={name}>
              <dt>{name}</dt>
              <dd>{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}
