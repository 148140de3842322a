import type { ReactNode } from 'react';
import { api } from '../api';
import { useData } from '../data';
import { formatBytes, formatNumber } from '../format';
import { Page } from '../ui/page';
import { Load } from '../ui/states';
import { Senders, Storage } from './amounts';
import { Figures } from './figures';
import { Health } from './health';
import { Recent, Timeline } from './over-time';
import { useUsage } from './queries';
import './dashboard.css';

export default function View(): ReactNode {
  const stats = useData(['dashboard', 'stats'], () => api.get('/dashboard/stats'));
  const sources = useUsage().data;
  return (
    <Page title="Dashboard" hint="The figures cover the mail that you may read.">
      <Load query={stats}>
        {({ totalEmailsArchived, totalStorageUsed, failedIngestionsLast7Days: failing }) => (
          <Figures
            items={[
              ['Messages', formatNumber(totalEmailsArchived)],
              ['Size', formatBytes(totalStorageUsed)],
              ['Sources', sources ? formatNumber(sources.length) : '–'],
              ['Sources failed in 7 days', formatNumber(failing), failing > 0],
            ]}
          />
        )}
      </Load>
      <div className="cards">
        <Timeline />
        <Recent />
      </div>
      <div className="cards">
        <Senders />
        <Storage />
      </div>
      <Health />
    </Page>
  );
}
