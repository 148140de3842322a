import type { Source } from '@mailkeep/core';
import type { ReactNode } from 'react';
import { api, HOME } from '../api';
import { Figures } from '../dashboard/figures';
import { useAction, useData } from '../data';
import { formatBytes, formatNumber, formatPeriod, formatTime } from '../format';
import { href, useRoute } from '../route';
import { useSession } from '../session';
import { Card, Facts, Page } from '../ui/page';
import { ErrorNotice, Load, Notice } from '../ui/states';
import { Actions } from './actions';
import { beginConsent } from './consent';
import { LatestRuns, Reindexing } from './live-run';
import { providerName, StatusBadge, scheduleName } from './names';
import { LISTS } from './plan';
import { useProviders } from './providers';
import { Mailboxes, Runs, Skipped } from './records';

export function SourcePage({ source }: { source: Source }): ReactNode {
  const { can } = useSession();
  const { reindex } = useRoute().params;
  const { id, name, status, selection } = source;
  const params = { id };
  const figures = useData(['source', id, 'figures'], async () => {
    const [stats, index] = await Promise.all([
      api.get('/ingestion-sources/{id}/stats', { params }),
      api.get('/ingestion-sources/{id}/index-health', { params }),
    ]);
    return { ...stats, ...index };
  });
  const action = useAction((step: () => Promise<unknown>) => step());
  const act = (step: () => Promise<unknown>): void => void (action.isPending || action.mutate(step));
  // The API does not tell whether a source uses OAuth, and a revoked consent shows only as a failed run.
  const isImport = useProviders().data?.some(({ provider, mode }) => provider === source.provider && mode === 'import');
  const mayRenew = status === 'error' && !isImport && can('update:ingestion');

  return (
    <Page
      title={name}
      parent={{ label: 'Sources', path: 'sources' }}
      actions={<Actions source={source} messages={figures.data?.totalEmails} act={act} />}
    >
      <ErrorNotice error={action.error} />
      {status === 'pending_auth' && (
        <Notice tone="warning">
          <span>
            Nothing is read until the account’s owner gives consent. The OAuth client must allow the redirect URI{' '}
            <code>{HOME}</code>
          </span>
        </Notice>
      )}
      <Load query={figures}>
        {(all) => (
          <Figures
            items={[
              ['Messages', formatNumber(all.totalEmails)],
              ['Size', formatBytes(all.totalBytes)],
              ['Not yet searchable', formatNumber(all.unindexed)],
              ['Failed items', formatNumber(all.failedItems), all.failedItems > 0],
            ]}
          />
        )}
      </Load>
      <div className="cards">
        <LatestRuns sourceId={id} />
        {reindex && <Reindexing key={reindex} runId={reindex} />}
        <Card
          title="Details"
          actions={can('search:archive') && <a href={href('search', { q: `source:${id}` })}>Show its mail</a>}
        >
          <Facts
            items={[
              ['Status', <StatusBadge key="status" status={status} />],
              ['Provider', providerName(source.provider)],
              ['Schedule', scheduleName(source.schedule)],
              ['Last success', formatTime(source.lastSuccessAt)],
              ...LISTS.map(([list, label]): [string, ReactNode] => [label, selection[list]?.join(', ')]),
              ['Minimum age', selection.minAgeDays ? formatPeriod(selection.minAgeDays) : null],
            ]}
          />
          {mayRenew && (
            <div className="row">
              <button type="button" onClick={() => act(() => beginConsent(id))}>
                Give consent again
              </button>
              <small className="muted">If it signs in with OAuth, and that was revoked.</small>
            </div>
          )}
        </Card>
      </div>
      {Boolean(figures.data?.failedItems) && <Skipped source={source} kind="failed" />}
      <Runs sourceId={id} />
      {Boolean(figures.data?.excludedItems) && <Skipped source={source} kind="excluded" />}
      <Mailboxes rows={figures.data?.mailboxes ?? []} />
    </Page>
  );
}
