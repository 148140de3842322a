import type { Source } from '@mailkeep/core';
import type { ReactNode } from 'react';
import { Field, type Fields } from '../ui/form';
import { SCHEDULES } from './names';

export const LISTS = [
  ['includeFolders', 'Only these folders'],
  ['excludeFolders', 'Not these folders'],
  ['includeMailboxes', 'Only these mailboxes'],
  ['excludeMailboxes', 'Not these mailboxes'],
] as const;

/** When a source is read, and what of it, as typed. `when` is one of `SCHEDULES`, `default`, `never` or `cron`. */
type Plan = Record<'when' | 'schedule' | 'minAgeDays' | (typeof LISTS)[number][0], string>;

export function planOf(source?: Source): Plan {
  const { schedule, selection = {} } = source ?? {};
  const known = schedule && (SCHEDULES.has(schedule) ? schedule : 'cron');
  return {
    when: source ? (known ?? 'never') : 'default',
    schedule: schedule ?? '',
    minAgeDays: String(selection.minAgeDays ?? ''),
    includeFolders: selection.includeFolders?.join('\n') ?? '',
    excludeFolders: selection.excludeFolders?.join('\n') ?? '',
    includeMailboxes: selection.includeMailboxes?.join('\n') ?? '',
    excludeMailboxes: selection.excludeMailboxes?.join('\n') ?? '',
  };
}

export function planToSend(plan: Plan): Partial<Pick<Source, 'schedule' | 'selection'>> {
  const selection: Source['selection'] = plan.minAgeDays ? { minAgeDays: Number(plan.minAgeDays) } : {};
  for (const [name] of LISTS) {
    const lines = plan[name].split('\n').flatMap((line) => line.trim() || []);
    if (lines.length > 0) selection[name] = lines;
  }
  if (plan.when === 'default') return { selection };
  return { selection, schedule: plan.when === 'never' ? null : plan.when === 'cron' ? plan.schedule : plan.when };
}

export function PlanFields({ plan, isNew }: { plan: Fields<Plan>; isNew: boolean }): ReactNode {
  const { values, text } = plan;
  return (
    <fieldset className="stack">
      <legend>When and what to read</legend>
      <div className="source-fields">
        <Field label="Schedule">
          <select {...text('when')}>
            {isNew && <option value="default">The connector’s default</option>}
            <option value="never">When asked</option>
            {[...SCHEDULES].map(([cron, name]) => (
              <option key={cron} value={cron}>
                {name}
              </option>
            ))}
            <option value="cron">Other…</option>
          </select>
        </Field>
        {values.when === 'cron' && (
          <Field label="Cron expression" hint="In UTC, such as 30 6 * * 1-5.">
            <input {...text('schedule')} required spellCheck={false} />
          </Field>
        )}
        <Field label="Minimum age in days" hint="Younger mail is fetched once it is old enough.">
          <input {...text('minAgeDays')} type="number" min={0} />
        </Field>
      </div>
      <div className="source-fields">
        {LISTS.map(([name, label]) => (
          <Field key={name} label={label}>
            <textarea {...text(name)} rows={2} spellCheck={false} autoCapitalize="none" />
          </Field>
        ))}
      </div>
      <small className="muted">
        One name a line. A folder covers those below it, * stands for any text, and excluding wins.
      </small>
    </fieldset>
  );
}
