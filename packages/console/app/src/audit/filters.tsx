import { type ReactNode, useState } from 'react';
import { go, href, type Params } from '../route';
import { Check, Field, useFields } from '../ui/form';
import { useActors } from './actors';
import { FILTERS } from './selection';
import { ACTIONS, TARGETS, wordFor } from './wording';

type Name = (typeof FILTERS)[number];

/** Starts from `filters`, so give it a new key when they change. */
export function Filters({ filters }: { filters: Params }): ReactNode {
  const { nameOf, idOf } = useActors();
  const { values, text, set } = useFields(
    Object.fromEntries(FILTERS.map((name) => [name, filters[name] ?? ''])) as Record<Name, string>,
  );
  const [hasMore, setMore] = useState(
    Boolean(filters.targetId || filters.correlationId || filters.traceId || filters.archived),
  );
  const choice = (label: string, name: Name, codes: string[]): ReactNode => (
    <Field label={label}>
      <select {...text(name)}>
        <option value="">Any</option>
        {[...new Set([...codes, filters[name] || []].flat())].map((code) => (
          <option key={code} value={code}>
            {wordFor(code)}
          </option>
        ))}
      </select>
    </Field>
  );
  return (
    <form
      className="stack"
      aria-label="Filters"
      onSubmit={(event) => {
        event.preventDefault();
        const trimmed = Object.fromEntries(FILTERS.map((name) => [name, values[name].trim()]));
        go('audit', { ...trimmed, actor: idOf(values.actor.trim()) });
      }}
    >
      <div className="columns">
        <Field label="Actor">
          <input {...text('actor')} value={values.actor === filters.actor ? nameOf(values.actor) : values.actor} />
        </Field>
        {choice('Action', 'actionType', ACTIONS)}
        {choice('Target', 'targetType', TARGETS)}
        {choice('Result', 'result', ['success', 'denied', 'failure'])}
        <Field label="First day (UTC)">
          <input {...text('startDate')} type="date" max={values.endDate} />
        </Field>
        <Field label="Last day (UTC)">
          <input {...text('endDate')} type="date" />
        </Field>
      </div>
      {hasMore && (
        <>
          <div className="columns">
            <Field label="Target id">
              <input {...text('targetId')} />
            </Field>
            <Field label="Correlation id">
              <input {...text('correlationId')} />
            </Field>
            <Field label="Trace id">
              <input {...text('traceId')} />
            </Field>
          </div>
          <Check
            label="Show archived entries instead"
            checked={values.archived === 'true'}
            onChange={(isOn) => set({ archived: isOn ? 'true' : '' })}
          />
        </>
      )}
      <div className="row end">
        {!hasMore && (
          <button type="button" className="plain" onClick={() => setMore(true)}>
            More filters
          </button>
        )}
        {Object.keys(filters).length > 0 && (
          <a className="button" href={href('audit')}>
            Clear
          </a>
        )}
        <button type="submit">Filter</button>
      </div>
    </form>
  );
}
