import type { ReactNode } from 'react';
import { useRoute } from '../route';
import { Erasure } from './erasure';
import { Events } from './events';
import { Labels } from './labels';
import { Policies } from './policies';
import { RunPage } from './run';
import { Runs } from './runs';
import { Simulator } from './simulator';
import './retention.css';

export default function View(): ReactNode {
  const [, tab, id] = useRoute().path;
  if (tab === 'simulator') return <Simulator />;
  if (tab === 'labels') return <Labels />;
  if (tab === 'events') return <Events />;
  if (tab === 'runs') return id ? <RunPage key={id} id={id} /> : <Runs />;
  if (tab === 'erasure') return <Erasure />;
  return <Policies />;
}
