import type { AnyRun } from '@mailkeep/core';
import { useEffect, useState } from 'react';
import { apiUrl } from '../api';
import { queries } from '../data';

/** A run as the server's events tell it. When it ends, the rest of the screen is read anew. */
export function useLive(known: AnyRun): { run: AnyRun; isCutOff: boolean } {
  const [latest, setLatest] = useState(known);
  const [isCutOff, setCutOff] = useState(false);
  const { id } = known;
  const isRunning = known.status === 'running';
  useEffect(() => {
    if (!isRunning) return;
    const events = new EventSource(apiUrl(`/runs/${id}/events`));
    events.onmessage = ({ data }) => {
      const run: AnyRun = JSON.parse(data);
      setLatest(run);
      setCutOff(false);
      if (run.status === 'running') return;
      // The browser would connect again.
      events.close();
      void queries.invalidateQueries();
    };
    events.onerror = () => setCutOff(true);
    return () => events.close();
  }, [id, isRunning]);
  return { run: isRunning ? latest : known, isCutOff: isRunning && isCutOff };
}
