import type { AuditEntry } from '@mailkeep/core';
import type { ReactNode } from 'react';
import { api } from '../api';
import { useData } from '../data';
import { humanise } from '../format';
import { href, type Params } from '../route';
import { Dialog } from '../ui/dialog';
import { Facts } from '../ui/page';
import { Load, Notice } from '../ui/states';
import { useActors } from './actors';
import { AUDIT } from './selection';
import { Result, wordFor } from './wording';

/** An import's details list every message. */
const OPEN_UP_TO = 2000;

export function EntryDialog({ number, onClose }: { number: string; onClose(): void }): ReactNode {
  const entry = useData(['audit', 'entry', number], () => api.get(`${AUDIT}/{number}`, { params: { number } }));
  return (
    <Dialog title={`Entry ${number}`} onClose={onClose} isWide>
      <Load query={entry}>{(loaded) => <Entry entry={loaded} />}</Load>
    </Dialog>
  );
}

/** A value that leads to every entry that has it. */
function filterLink(value: string | null, filters: Params): ReactNode {
  return value && <a href={href('audit', filters)}>{value}</a>;
}

function hash(value: string): ReactNode {
  return <code>{value}</code>;
}

function Entry({ entry }: { entry: AuditEntry }): ReactNode {
  const { actorIdentifier: actor, targetType, targetId, correlationId, traceId, redaction } = entry;
  const name = useActors().nameOf(actor);
  const details = JSON.stringify(entry.details, null, 2);
  return (
    <div className="stack">
      {redaction?.actor && <Notice>The actor was removed, on record in entry {redaction.actor.by}.</Notice>}
      {redaction?.details && <Notice>The details were removed, on record in entry {redaction.details.by}.</Notice>}
      <Facts
        items={[
          ['Time (UTC)', entry.timestamp],
          ['Actor', filterLink(name, { actor })],
          ['Actor id', name !== actor && actor],
          ['IP address', entry.actorIp],
          ['Action', wordFor(entry.actionType)],
          ['Target', wordFor(targetType)],
          ['Target id', filterLink(targetId, { targetId: targetId ?? undefined })],
          ['Result', <Result key="result" result={entry.result} />],
          ['Severity', humanise(entry.severity)],
          ['Correlation id', filterLink(correlationId, { correlationId: correlationId ?? undefined })],
          ['Trace id', filterLink(traceId, { traceId: traceId ?? undefined })],
          ['Archived', entry.isArchived && 'Yes'],
          ['Hash', hash(entry.currentHash)],
          ['Previous hash', hash(entry.previousHash)],
        ]}
      />
      {details !== '{}' && (
        <details open={details.length <= OPEN_UP_TO}>
          <summary>Details</summary>
          <pre>{details}</pre>
        </details>
      )}
    </div>
  );
}
