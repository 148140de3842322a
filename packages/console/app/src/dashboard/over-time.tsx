import { type ReactNode, useState } from 'react';
import { api } from '../api';
import { useData } from '../data';
import { count } from '../format';
import { Check } from '../ui/form';
import { Card } from '../ui/page';
import { Empty, Load } from '../ui/states';
import { Columns } from './charts';
import { byDay, byPeriod, toMonths, total, withoutStrays } from './series';

export function Timeline(): ReactNode {
  const months = useData(['dashboard', 'timeline'], async () =>
    toMonths((await api.get('/dashboard/timeline')).months),
  );
  const [isWhole, setWhole] = useState(false);
  const all = months.data ?? [];
  const bulk = withoutStrays(all);
  const strays = total(all) - total(bulk);
  const { unit, points } = byPeriod(isWhole ? all : bulk);
  const title = `Mail by ${unit} sent`;
  const actions = strays > 0 && (
    <Check label={`Include ${count(strays, 'message')} with a distant date`} checked={isWhole} onChange={setWhole} />
  );
  return (
    <Card title={title} actions={actions}>
      <Load query={months} empty={<Empty title="There is no mail yet." />}>
        {() => <Columns label={title} points={points} />}
      </Load>
    </Card>
  );
}

export function Recent(): ReactNode {
  const title = 'Archived in the last 30 days';
  const days = useData(['dashboard', 'history'], async () => (await api.get('/dashboard/ingestion-history')).history);
  return (
    <Card title={title}>
      <Load query={days} empty={<Empty title="Nothing was archived in that time." />}>
        {(history) => <Columns label={title} points={byDay(history)} />}
      </Load>
    </Card>
  );
}
