import type { ReactNode } from 'react';

export default function View(): ReactNode {
  return null;
}
