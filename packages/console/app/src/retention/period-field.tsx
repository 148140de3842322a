import type { ComponentProps, ReactNode } from 'react';
import { count } from '../format';
import { Field } from '../ui/form';

/** In days, as it is enforced: years of 365 days would end before a period that the law gives in years. */
export function PeriodField({ hint, ...input }: ComponentProps<'input'> & { hint?: string }): ReactNode {
  const years = Math.round(Number(input.value) / 36.525) / 10;
  return (
    <Field
      label="Period in days"
      hint={hint ?? (years >= 1 ? `About ${count(years, 'year')}.` : 'Ten years are 3,653 days.')}
    >
      <input {...input} type="number" min={1} max={2 ** 31 - 1} required />
    </Field>
  );
}
