import type { ReactNode } from 'react';

/** A cell of a table, with a quieter second line. */
export function Noted({ note, children }: { note: ReactNode; children: ReactNode }): ReactNode {
  return (
    <>
      <div>{children}</div>
      {note && <small className="muted">{note}</small>}
    </>
  );
}
