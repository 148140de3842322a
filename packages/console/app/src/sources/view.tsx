import { type ReactNode, useEffect, useRef } from 'react';
import { api } from '../api';
import { queries, useData } from '../data';
import { useRoute } from '../route';
import { Page } from '../ui/page';
import { Load } from '../ui/states';
import { AddSource } from './add';
import { ConsentAnswer, isBackFromConsent } from './consent';
import { EditSource } from './edit';
import { SourceList } from './list';
import { isRunning } from './names';
import { SourcePage } from './source';
import './sources.css';

export default function View(): ReactNode {
  const [, id, part] = useRoute().path;
  if (id === 'consent' || isBackFromConsent()) return <ConsentAnswer />;
  if (id === 'new') return <AddSource />;
  return id ? <OneSource key={id} id={id} isEditing={part === 'edit'} /> : <SourceList />;
}

function OneSource({ id, isEditing }: { id: string; isEditing: boolean }): ReactNode {
  const source = useData(['source', id], () => api.get('/ingestion-sources/{id}', { params: { id } }), {
    refetchInterval: ({ state }) => (state.data && isRunning(state.data) ? 2000 : false),
  });
  // A short run can end between two of the page's requests, before anything follows its events.
  const endedAt = source.data?.lastSyncFinishedAt;
  const known = useRef(endedAt);
  useEffect(() => {
    if (endedAt && known.current !== undefined && known.current !== endedAt)
      void queries.invalidateQueries({ queryKey: ['source', id] });
    known.current = endedAt;
  }, [id, endedAt]);
  if (source.isSuccess) return isEditing ? <EditSource source={source.data} /> : <SourcePage source={source.data} />;
  return (
    <Page title="Source" parent={{ label: 'Sources', path: 'sources' }}>
      <Load query={source}>{() => null}</Load>
    </Page>
  );
}
