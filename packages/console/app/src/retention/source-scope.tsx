import type { ReactNode } from 'react';
import { Check } from '../ui/form';
import { Load } from '../ui/states';
import { useSources } from './lists';

type Scope = readonly string[] | null;

/** `null` is every source. */
export function SourceScope({ value, onChange }: { value: Scope; onChange(value: Scope): void }): ReactNode {
  const sources = useSources();
  return (
    <fieldset>
      <legend>Sources</legend>
      <Check label="All sources" checked={!value} onChange={(isAll) => onChange(isAll ? null : [])} />
      {value && (
        <Load query={sources}>
          {(known) => {
            const gone = value.filter((id) => !known.some((source) => source.id === id));
            return (
              <div className="source-choices">
                {[...known, ...gone.map((id) => ({ id, name: 'A removed source' }))].map(({ id, name }) => (
                  <Check
                    key={id}
                    label={name}
                    checked={value.includes(id)}
                    onChange={(isOn) => onChange(isOn ? [...value, id] : value.filter((each) => each !== id))}
                  />
                ))}
                {value.length === 0 && <small className="problem">Choose at least one.</small>}
              </div>
            );
          }}
        </Load>
      )}
    </fieldset>
  );
}
