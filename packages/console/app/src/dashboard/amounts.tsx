import type { ReactNode } from 'react';
import { api } from '../api';
import { useData } from '../data';
import { formatBytes, formatNumber } from '../format';
import { href } from '../route';
import { useSession } from '../session';
import { Card } from '../ui/page';
import { Empty, Load } from '../ui/states';
import { Shares } from './charts';
import { useStatus, useUsage } from './queries';

const LARGEST_SOURCES = 5;

export function Senders(): ReactNode {
  const { can } = useSession();
  const senders = useData(
    ['dashboard', 'senders'],
    async () => (await api.get('/dashboard/indexed-insights')).topSenders,
  );
  const nameOf = (sender: string): ReactNode =>
    sender && can('search:archive') ? <a href={href('search', { from: sender })}>{sender}</a> : sender || 'No sender';
  return (
    <Card title="Top senders">
      <Load query={senders} empty={<Empty title="There is no mail yet." />}>
        {(all) => (
          <Shares
            format={formatNumber}
            rows={all.map(({ sender, count }) => ({ key: sender, name: nameOf(sender), value: count }))}
          />
        )}
      </Load>
    </Card>
  );
}

export function Storage(): ReactNode {
  const { can } = useSession();
  const usage = useUsage();
  return (
    <Card title="Storage">
      {can('manage:all') && <Savings />}
      <Load query={usage} empty={<Empty title="There is no source to show." />}>
        {(all) => (
          <>
            <h3>Largest sources</h3>
            <Shares
              format={formatBytes}
              rows={all
                .map(({ id, name, storageUsed }) => ({ key: id, name, value: storageUsed }))
                .sort((a, b) => b.value - a.value)
                .slice(0, LARGEST_SOURCES)}
            />
          </>
        )}
      </Load>
    </Card>
  );
}

function Savings(): ReactNode {
  return (
    <Load query={useStatus()}>
      {({ originalBytes, storedBytes }) => (
        <>
          <Shares
            format={formatBytes}
            rows={[
              { key: 'original', name: 'As received', value: originalBytes },
              { key: 'stored', name: 'As stored', value: storedBytes },
            ]}
          />
          {storedBytes < originalBytes && (
            <p className="muted">
              Sharing and compression save {formatBytes(originalBytes - storedBytes)}, or{' '}
              {Math.floor(100 * (1 - storedBytes / originalBytes))}%.
            </p>
          )}
        </>
      )}
    </Load>
  );
}
