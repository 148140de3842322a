import type { ReactNode } from 'react';
import { HOME } from '../api';

export function Brand(): ReactNode {
  return (
    <span className="brand">
      <img src={`${HOME}icon.svg`} alt="" width={22} height={22} />
      Mailkeep
    </span>
  );
}
