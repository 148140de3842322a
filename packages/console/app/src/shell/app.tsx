import { ApiError } from '@mailkeep/http/client';
import { type ReactNode, useEffect } from 'react';
import { api } from '../api';
import { queries, SESSION_KEY, useData } from '../data';
import { useRoute } from '../route';
import { type Me, SessionContext } from '../session';
import { ErrorNotice, Loading } from '../ui/states';
import { Entrance } from './entrance';
import { Frame } from './frame';

async function whoAmI(): Promise<Me | null> {
  try {
    return await api.get('/auth/me');
  } catch (error) {
    if (error instanceof ApiError && error.statusCode === 401) return null;
    throw error;
  }
}

export function App(): ReactNode {
  const session = useData(SESSION_KEY, whoAmI);
  const { path, params } = useRoute();
  const id = session.data?.id;
  // What one person has read is not left in memory for the next.
  useEffect(() => {
    if (id) return () => queries.removeQueries({ type: 'inactive' });
  }, [id]);

  if (session.data === undefined) {
    return (
      <main className="entrance">
        {session.isError ? <ErrorNotice error={session.error} onRetry={() => void session.refetch()} /> : <Loading />}
      </main>
    );
  }
  if (!session.data || (path[0] === 'sign-in' && params.token)) return <Entrance isSignedIn={Boolean(session.data)} />;
  return (
    <SessionContext value={session.data}>
      <Frame key={id} />
    </SessionContext>
  );
}
