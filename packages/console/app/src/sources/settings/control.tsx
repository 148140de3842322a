import type { ChangeEvent, ClipboardEvent, ReactNode } from 'react';
import { Field } from '../../ui/form';
import type { Draft } from './draft';
import { type Shape, valueLabel } from './shape';

export interface SettingProps {
  shape: Shape;
  label: string;
  /** Such as `auth.token`, as the server names it in a complaint. */
  path: string;
  isRequired: boolean;
  draft: Draft | undefined;
  onChange(draft: Draft): void;
}

export function hintOf({ description, default: fallback, secret }: Shape): string {
  const parts = [
    description,
    fallback !== undefined && fallback !== '' && !secret && `Default: ${valueLabel(fallback)}`,
  ];
  return parts.flatMap((part) => (part ? part.replace(/[^.?!]$/, '$&.') : [])).join(' ');
}

/** The control of a setting that is one value. */
export function Control({ shape, label, path, isRequired, draft = {}, onChange }: SettingProps): ReactNode {
  const field = { label, hint: hintOf(shape) };
  const shared = { name: path, required: isRequired };
  if (shape.kind === 'choice' || shape.kind === 'fixed') {
    // A checkbox could not tell "no" from "not set".
    const options = (shape.kind === 'choice' ? shape.options : [shape.value]).map(valueLabel);
    return (
      <Field {...field}>
        <select
          {...shared}
          value={draft.chosen ?? ''}
          onChange={({ target }) => onChange({ chosen: target.value ? Number(target.value) : undefined })}
        >
          <option value="">{isRequired ? 'Choose…' : '–'}</option>
          {[...options.entries()].map(([index, option]) => (
            <option key={index} value={index}>
              {option}
            </option>
          ))}
        </select>
      </Field>
    );
  }

  const typed = {
    ...shared,
    value: draft.text ?? '',
    onChange: ({ target }: ChangeEvent<HTMLInputElement | HTMLTextAreaElement>) => onChange({ text: target.value }),
    autoComplete: 'off',
    autoCapitalize: 'none',
    spellCheck: false,
  };
  // An input drops line breaks, which a pasted key or certificate needs.
  function keepLines(event: ClipboardEvent): void {
    const text = event.clipboardData.getData('text');
    if (!text.trim().includes('\n')) return;
    event.preventDefault();
    onChange({ text });
  }
  return (
    <Field {...field} hint={shape.kind === 'json' ? `${field.hint} As JSON.` : field.hint}>
      {shape.secret ? (
        <input {...typed} type="password" autoComplete="new-password" onPaste={keepLines} />
      ) : shape.kind === 'number' ? (
        <input {...typed} type="number" min={shape.minimum} max={shape.maximum} step={shape.isWhole ? 1 : 'any'} />
      ) : shape.kind === 'json' ? (
        <textarea {...typed} rows={3} />
      ) : (
        <input {...typed} onPaste={keepLines} />
      )}
    </Field>
  );
}
