import type { ReactNode } from 'react';
import { useRoute } from '../route';
import { HoldPage } from './hold';
import { HoldList } from './list';

export default function View(): ReactNode {
  const [, id] = useRoute().path;
  return id ? <HoldPage key={id} id={id} /> : <HoldList />;
}
