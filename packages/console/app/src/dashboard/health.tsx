import type { Status } from '@mailkeep/core';
import type { ReactNode } from 'react';
import { count, formatNumber, humanise } from '../format';
import { href } from '../route';
import { useSession } from '../session';
import { StatusBadge } from '../sources/names';
import { Card } from '../ui/page';
import { Badge, Load } from '../ui/states';
import { useIndexHealth, useStatus, useUsage } from './queries';

const SHOWN_SOURCES = 6;
const RISING_CONCERN = ['paused', 'pending_auth', 'error'];

function Line({ name, note, children }: { name: ReactNode; note?: ReactNode; children?: ReactNode }): ReactNode {
  return (
    <li>
      <span>
        {name} <small className="muted">{note}</small>
      </span>
      {children}
    </li>
  );
}

export function Health(): ReactNode {
  const { can } = useSession();
  const usage = useUsage();
  const index = useIndexHealth();
  return (
    <Card title="Health">
      <div className="health">
        <div>
          <h3>Sources</h3>
          <Load query={usage} empty={<p className="muted">There is none to show.</p>}>
            {(all) => (
              <ul>
                {all
                  .toSorted((a, b) => RISING_CONCERN.indexOf(b.status) - RISING_CONCERN.indexOf(a.status))
                  .slice(0, SHOWN_SOURCES)
                  .map(({ id, name, status, emailCount }) => (
                    <Line
                      key={id}
                      name={<a href={href(`sources/${id}`)}>{name}</a>}
                      note={count(emailCount, 'message')}
                    >
                      <StatusBadge status={status} />
                    </Line>
                  ))}
                {all.length > SHOWN_SOURCES && (
                  <Line name={<a href={href('sources')}>All {count(all.length, 'source')}</a>} />
                )}
              </ul>
            )}
          </Load>
        </div>
        <div>
          <h3>Index</h3>
          <Load query={index}>
            {({ archivedCount, indexedCount, unindexed }) => (
              <ul>
                <Line name={`${formatNumber(indexedCount)} of ${formatNumber(archivedCount)} can be searched`}>
                  {unindexed > 0 || indexedCount < archivedCount ? (
                    <Badge tone="warning">Behind</Badge>
                  ) : (
                    <Badge tone="good">Current</Badge>
                  )}
                </Line>
              </ul>
            )}
          </Load>
        </div>
        {can('manage:all') && <Plugins />}
      </div>
    </Card>
  );
}

function filesNote({ files }: Status['extraction']): string {
  const states = Object.entries(files).filter(([, number]) => number > 0);
  return states.map(([state, number]) => `${formatNumber(number)} ${humanise(state).toLowerCase()}`).join(', ');
}

function Plugins(): ReactNode {
  return (
    <Load query={useStatus()}>
      {({ extraction, sinks }) => (
        <>
          <div>
            <h3>Extractors</h3>
            <ul>
              {extraction.extractors.map(({ name, error }) => (
                <Line key={name} name={name} note={error}>
                  <Badge tone={error ? 'bad' : 'good'}>{error ? 'Failing' : 'Working'}</Badge>
                </Line>
              ))}
            </ul>
            {extraction.extractors.length === 0 && <p className="muted">None is installed.</p>}
            {filesNote(extraction) && <small className="muted">Attachments: {filesNote(extraction)}.</small>}
          </div>
          <div>
            <h3>Audit sinks</h3>
            <ul>
              {sinks.map(({ name, error, lag }) => (
                <Line
                  key={name}
                  name={name}
                  note={[lag > 0 && `${count(lag, 'entry', 'entries')} to send.`, error].filter(Boolean).join(' ')}
                >
                  <Badge tone={error ? 'bad' : lag > 0 ? 'warning' : 'good'}>
                    {error ? 'Failing' : lag > 0 ? 'Behind' : 'Current'}
                  </Badge>
                </Line>
              ))}
            </ul>
            {sinks.length === 0 && <p className="muted">None is installed.</p>}
          </div>
        </>
      )}
    </Load>
  );
}
