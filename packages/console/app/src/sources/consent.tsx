import type { ReactNode } from 'react';
import { api, HOME } from '../api';
import { useData } from '../data';
import { go, href } from '../route';
import { useSession } from '../session';
import { Page } from '../ui/page';
import { ErrorNotice, Loading } from '../ui/states';

/** The provider's answer does not say which source it is for, so the tab remembers that until then. */
const KEY = 'mailkeep-consent';

export async function beginConsent(id: string): Promise<void> {
  const { url } = await api.post('/ingestion-sources/{id}/consent', { params: { id }, body: { redirectUri: HOME } });
  sessionStorage.setItem(KEY, id);
  location.assign(url);
}

export function isBackFromConsent(): boolean {
  return !location.hash && new URLSearchParams(location.search).has('state');
}

interface Outcome {
  id: string | null;
  error: Error;
}

/** Goes on to the source, or tells why not. */
async function finish(maySync: boolean): Promise<Outcome | null> {
  const answer = new URLSearchParams(location.search);
  const id = sessionStorage.getItem(KEY);
  sessionStorage.removeItem(KEY);
  // The code is to stay neither in the address nor in the history.
  history.replaceState(null, '', HOME + href('sources/consent'));
  dispatchEvent(new HashChangeEvent('hashchange'));
  try {
    const [code, state] = [answer.get('code'), answer.get('state')];
    if (!id || !state) throw new Error('No consent was begun in this tab. Begin it on the page of the source.');
    if (!code) {
      const reason = answer.get('error_description') ?? answer.get('error') ?? 'the provider sent no code';
      throw new Error(`Consent was not given: ${reason}`);
    }
    const params = { id };
    const { status } = await api.post('/ingestion-sources/{id}/consent/complete', { params, body: { code, state } });
    if (maySync && status !== 'paused') await api.post('/ingestion-sources/{id}/sync', { params });
    go(`sources/${id}`, {}, { replace: true });
    return null;
  } catch (error) {
    return { id, error: error as Error };
  }
}

export function ConsentAnswer(): ReactNode {
  const { can } = useSession();
  // A query runs once however often this is mounted, and a code works only once.
  const { data } = useData(['consent'], () => finish(can('sync:ingestion')), { staleTime: 'static' });
  return (
    <Page title="Consent" parent={{ label: 'Sources', path: 'sources' }}>
      {data ? <ErrorNotice error={data.error} /> : <Loading />}
      {data?.id && <a href={href(`sources/${data.id}`)}>Back to the source</a>}
    </Page>
  );
}
