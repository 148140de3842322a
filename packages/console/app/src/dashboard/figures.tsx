import type { ReactNode } from 'react';
import './figures.css';

/** The few numbers at the top of a page. */
export function Figures({ items }: { items: [name: string, value: string, isProblem?: boolean][] }): ReactNode {
  return (
    <dl className="key-figures">
      {items.map(([name, value, isProblem]) => (
        <div key={name} className="card">
          <dt className="muted">{name}</dt>
          <dd className={isProblem ? 'problem' : undefined}>{value}</dd>
        </div>
      ))}
    </dl>
  );
}
